#pragma once

#include "geometry/log/budget.hpp"
#include "stiefel/linalg/span.hpp"

namespace stiefel::detail {

/// The shortest geodesic that can be found between two points with p < n, by a search in a frame.
/// It stops at the first that is proven shortest. Throws ConvergenceError and Cancelled.
LogResult search_geodesic(const InputSpan& from, const InputSpan& to, double beta,
                          const LogOptions& options, bool wants_tangent, Budget& budget);

}  // namespace stiefel::detail
