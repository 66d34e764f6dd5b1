#pragma once

#include "geometry/log/budget.hpp"
#include "stiefel/linalg/span.hpp"

namespace stiefel::detail {

/// Searches for the shortest geodesic between two points with p < n, within the span of both.
/// It stops at the first that is proven shortest. Throws ConvergenceError and Cancelled.
LogResult search_geodesic(const InputSpan& from, const InputSpan& to, double beta,
                          const LogOptions& options, bool wants_tangent, Budget& budget);

}  // namespace stiefel::detail
