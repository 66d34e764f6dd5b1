#include "stiefel/geometry/exponential.hpp"

#include "geometry/arguments.hpp"
#include "geometry/geodesic.hpp"
#include "stiefel/geometry/span_maps.hpp"

namespace stiefel {
namespace {

detail::BlockRetraction checked_geodesics(const InputSpan& point, double beta) {
  detail::require_beta(beta);
  detail::require_point(point, "the point");
  return detail::geodesic_retraction(beta);
}

}  // namespace

Matrix exponential(MatrixView point, MatrixView tangent, double beta) {
  return retraction_value(checked_geodesics(point, beta), point, tangent);
}

Matrix exponential_derivative(MatrixView point, MatrixView tangent, MatrixView direction,
                              double beta) {
  return retraction_slope(checked_geodesics(point, beta), point, tangent, direction);
}

void exponential_into(const OutputSpan& out, const InputSpan& point, const InputSpan& tangent,
                      double beta) {
  detail::require_buffer(out, point);
  retraction_value(checked_geodesics(point, beta), point, tangent, &out);
}

void exponential_derivative_into(const OutputSpan& out, const InputSpan& point,
                                 const InputSpan& tangent, const InputSpan& direction,
                                 double beta) {
  detail::require_buffer(out, point);
  retraction_slope(checked_geodesics(point, beta), point, tangent, direction, &out);
}

}  // namespace stiefel
