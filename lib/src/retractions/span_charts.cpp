#include "stiefel/retractions/span_charts.hpp"

#include "geometry/arguments.hpp"
#include "retractions/closed_form.hpp"
#include "stiefel/geometry/span_maps.hpp"

namespace stiefel {

void detail::apply_chart(Way way, const OutputSpan& out, const ChartType& type,
                         const Operand& anchor, const Operand& argument, const Operand* direction,
                         double beta) {
  require_beta(beta);
  require_buffer(out, anchor.entries);
  if (const ChartMaker* maker = maker_of(type)) {
    const std::shared_ptr<const ClosedForm> form = maker->formulas(beta);
    if (way == Way::invert && !form->inverse) {
      direction == nullptr ? void(logarithm_into(out, anchor.entries, argument.entries, beta))
                           : logarithm_derivative_into(out, anchor.entries, argument.entries,
                                                       direction->entries, beta);
      return;
    }
    require_point(anchor, "the anchor");
    if (way == Way::retract) {
      direction == nullptr ? retraction_value(form->retraction, anchor, argument, &out)
                           : retraction_slope(form->retraction, anchor, argument, *direction, &out);
    } else {
      direction == nullptr ? inverse_value(form->inverse, anchor, argument, &out)
                           : inverse_slope(form->inverse, anchor, argument, *direction, &out);
    }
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
