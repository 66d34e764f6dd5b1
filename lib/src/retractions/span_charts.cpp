#include "stiefel/retractions/span_charts.hpp"

#include "geometry/arguments.hpp"
#include "retractions/chart_maps.hpp"

namespace stiefel {

void detail::apply_chart(Way way, const OutputSpan& out, const ChartType& type,
                         const Operand& anchor, const Operand& argument, const Operand* direction,
                         double beta) {
  require_beta(beta);
  require_buffer(out, anchor.entries);
  if (const ChartMaps* maps = maps_of(type)) {
    maps->apply(way, out, anchor, argument, direction, beta);
    return;
  }
  const std::unique_ptr<Chart> chart = type.make(to_matrix(anchor.entries), beta);
  const Matrix x = to_matrix(argument.entries);
  if (direction == nullptr) {
    copy_into(out, way == Way::retract ? chart->retract(x) : chart->inverse(x));
    return;
  }
  const Matrix dx = to_matrix(direction->entries);
  copy_into(out, way == Way::retract ? chart->retract_derivative(x, dx)
                                     : chart->inverse_derivative(x, dx));
}

void retract_into(const OutputSpan& out, const ChartType& type, const InputSpan& anchor,
                  const InputSpan& tangent, double beta) {
  apply_chart(detail::Way::retract, out, type, anchor, tangent, nullptr, beta);
}

void inverse_into(const OutputSpan& out, const ChartType& type, const InputSpan& anchor,
                  const InputSpan& point, double beta) {
  apply_chart(detail::Way::invert, out, type, anchor, point, nullptr, beta);
}

void retract_derivative_into(const OutputSpan& out, const ChartType& type, const InputSpan& anchor,
                             const InputSpan& tangent, const InputSpan& direction, double beta) {
  const detail::Operand change(direction);
  apply_chart(detail::Way::retract, out, type, anchor, tangent, &change, beta);
}

void inverse_derivative_into(const OutputSpan& out, const ChartType& type, const InputSpan& anchor,
                             const InputSpan& point, const InputSpan& velocity, double beta) {
  const detail::Operand change(velocity);
  apply_chart(detail::Way::invert, out, type, anchor, point, &change, beta);
}

}  // namespace stiefel
