#pragma once

#include "stiefel/geometry/manifold.hpp"

// Whether a geodesic is the shortest curve between its ends. Log asks this of each one that it
// finds; docs/shortest-geodesics.md has the proofs.

namespace stiefel {

/// What one geodesic proves of the distance between its ends.
struct GeodesicCertificate {
  bool certified = false;    ///< it is the one shortest curve between them
  double lower_bound = 0.0;  ///< on the distance, up to rounding; its length if it is certified
};

/// For the geodesic t ↦ Exp_U(tξ), with no search. The bound is 0 if the geodesic turns too far to
/// prove anything. O(np²). Throws InvalidArgument unless U is a point, ξ a tangent there and β > 0.
GeodesicCertificate certify_geodesic(MatrixView point, MatrixView tangent,
                                     double beta = kEuclidean);

}  // namespace stiefel
