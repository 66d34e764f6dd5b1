#include "retractions/closed_form.hpp"

#include <algorithm>

#include "geometry/arguments.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

class ClosedFormChart final : public Chart {
 public:
  ClosedFormChart(Matrix anchor, std::shared_ptr<const ClosedForm> formulas)
      : Chart(std::move(anchor)), formulas_(std::move(formulas)) {}

  Matrix retract(MatrixView tangent) const override {
    return retraction_value(formulas_->retraction, anchor(), tangent);
  }

  Matrix inverse(MatrixView point) const override {
    return inverse_value(formulas_->inverse, anchor(), point);
  }

  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    return retraction_slope(formulas_->retraction, anchor(), tangent, direction);
  }

  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    return inverse_slope(formulas_->inverse, anchor(), point, velocity);
  }

  double margin(MatrixView point) const override {
    require_other_point(anchor(), point, "the point");
    return margin_of(transposed_product(anchor(), point));
  }

  Location locate(MatrixView point, MatrixView velocity) const override {
    auto [coordinates, overlap] = inverse_jet(formulas_->inverse, anchor(), point, velocity);
    return {.coordinates = std::move(coordinates.value),
            .slope = std::move(coordinates.slope),
            .margin = margin_of(overlap)};
  }

 private:
  double margin_of(const Matrix& overlap) const {
    try {
      return std::clamp(formulas_->margin(overlap), 0.0, 1.0);
    } catch (const DomainError&) {
      return 0.0;
    }
  }

  std::shared_ptr<const ClosedForm> formulas_;
};

}  // namespace

std::unique_ptr<Chart> ChartMaker::operator()(Matrix anchor, double beta) const {
  std::shared_ptr<const ClosedForm> form = formulas(beta);
  return form->inverse ? std::make_unique<ClosedFormChart>(std::move(anchor), std::move(form))
                       : make_riemann_chart(std::move(anchor), beta);
}

ChartMaker closed_form_maker(ClosedForm formulas) {
  return {
      [kept = std::make_shared<const ClosedForm>(std::move(formulas))](double) { return kept; }};
}

ChartMaker closed_form_maker_by_beta(std::function<ClosedForm(double beta)> formulas) {
  return {[by_beta = std::move(formulas)](double beta) {
    require_beta(beta);
    return std::make_shared<const ClosedForm>(by_beta(beta));
  }};
}

ClosedForm exponential_on_group(ClosedForm formulas) {
  formulas.retraction.on_group = [](const auto& a) { return exp_skew_minus_identity(a); };
  formulas.inverse.on_group = [](const auto& rotation) { return log_rotation(rotation); };
  return formulas;
}

Blocks stretched_minus_anchor(const Jet& overlap, Jet stretch) {
  // Towards the domain's edge, the rounding in S would show as a part that is not tangent.
  const bool is_large = stretch.value.colwise().norm().maxCoeff() > 4.0;
  return {is_large ? skew_part(overlap * stretch) : Jet{}, std::move(stretch)};
}

BlocksOf<Lanes> stretched_minus_anchor(const Lanes& overlap, Lanes stretch) {
  return {skew_part(overlap * stretch), std::move(stretch)};
}

double polar_margin(const Matrix& overlap) {
  const Matrix rotation = polar(overlap).orthonormal;
  if (determinant_sign(rotation) < 0) {
    return 0.0;
  }
  return std::min(singular_values(overlap).minCoeff(),
                  0.5 * singular_values(plus_identity(rotation)).minCoeff());
}

}  // namespace stiefel::detail
