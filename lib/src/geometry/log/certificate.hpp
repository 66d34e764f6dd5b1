#pragma once

#include "stiefel/geometry/certificate.hpp"

// What is proven about the distance; docs/shortest-geodesics.md has the proofs.

namespace stiefel::detail {

/// A lower bound on the distance from E to a target in the frame, which needs no geodesic.
double lower_bound_to(const Matrix& target, double beta);

/// Whether the geodesic of [A; B], with S = BᵀB, is so short that no such geodesic has been seen to
/// lose to a shorter one. This skips a wider search, but certifies nothing.
bool is_empirically_minimising(MatrixView a, MatrixView s, double beta);

/// Whether the length is safely below the injectivity radius of St(n,p).
bool is_within_injectivity_radius(double length, Index n, Index p, double beta);

/// Tries to prove that the geodesic of [A; B] on St(n,p), of the given length, is minimising.
GeodesicCertificate certify(MatrixView a, MatrixView s, double length, Index n, double beta);

}  // namespace stiefel::detail
