#pragma once

#include "stiefel/geometry/certificate.hpp"

namespace stiefel::detail {

/// For β ≤ 1, the value of ‖[√max(β, ½)·A; B]‖₂ below which no shorter geodesic has been observed.
double rival_free_radius(double beta);

/// Whether the geodesic of [A; B], with S = BᵀB, lies within rival_free_radius. This criterion is
/// empirical: it skips a wider search, but certifies nothing.
bool is_short_of_known_rivals(MatrixView a, MatrixView s, double beta);

/// Whether the length is safely below the injectivity radius of St(n,p).
bool is_within_injectivity_radius(double length, Index n, Index p, double beta);

/// Tries to prove that the geodesic of [A; B] on St(n,p), of the given length, is minimising.
GeodesicCertificate certify(MatrixView a, MatrixView s, double length, Index n, double beta);

}  // namespace stiefel::detail
