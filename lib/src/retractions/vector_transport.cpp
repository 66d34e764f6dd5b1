#include "stiefel/retractions/vector_transport.hpp"

#include "geometry/arguments.hpp"
#include "linalg/dense.hpp"
#include "retractions/closed_form.hpp"

namespace stiefel {
namespace detail {
namespace {

/// For δ = UA + W with W normal to U: Qδ = VA + W − (U + V)Y, where Y = (I + VᵀU)⁻¹VᵀW. This
/// takes VᵀU, A and Vᵀδ, and gives the coefficients of U as `top` and of V as `scale`.
template <typename M>
BlocksOf<M> rotation_blocks(const M& overlap, const M& a, const M& at_end) {
  const M y = cayley_resolvent(overlap) * (at_end - overlap * a);
  return {-1.0 * (a + y), a - y};
}

}  // namespace

Matrix rotate_along(const Operand& from, const Operand& to, const Operand& vector,
                    const OutputSpan* out) {
  const Operand checked = checked_tangent(from, vector, "the vector");
  require_other_point(from, to, "the chart's result");
  return at_moderate_scale(checked, out, [&](const Operand& moderate, const OutputSpan* place) {
    const auto [of_start, of_end] = rotation_blocks(
        Jet{to.overlap(from)}, Jet{from.overlap(moderate)}, Jet{to.overlap(moderate)});
    return combination({{from, of_start.value}, {to, of_end.value}}, place, &moderate);
  });
}

Lanes rotate_along(const Lanes& from, const Lanes& to, const Lanes& vector, const Lanes& overlap) {
  const auto [of_start, of_end] =
      rotation_blocks(overlap_of(to, from), overlap, overlap_of(to, vector));
  return plus_product(plus_product(vector, 1.0, from, of_start), 1.0, to, of_end);
}

}  // namespace detail

Matrix vector_transport(const Chart& chart, MatrixView tangent, MatrixView vector,
                        VectorTransport kind) {
  return kind == VectorTransport::differentiated
             ? chart.retract_derivative(tangent, vector)
             : detail::rotate_along(chart.anchor(), chart.retract(tangent), vector, nullptr);
}

}  // namespace stiefel
