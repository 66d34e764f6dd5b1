#include "retractions/closed_form.hpp"

#include <algorithm>

#include "geometry/arguments.hpp"
#include "linalg/elimination.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

class ClosedFormChart final : public Chart {
 public:
  ClosedFormChart(Matrix anchor, ClosedForm formulas)
      : Chart(std::move(anchor)), formulas_(std::move(formulas)) {}

  Matrix retract(MatrixView tangent) const override {
    return retraction_value(formulas_.retraction, anchor(), tangent);
  }

  Matrix inverse(MatrixView point) const override {
    return inverse_value(formulas_.inverse, anchor(), point);
  }

  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    return retraction_slope(formulas_.retraction, anchor(), tangent, direction);
  }

  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    return inverse_slope(formulas_.inverse, anchor(), point, velocity);
  }

  double margin(MatrixView point) const override {
    require_other_point(anchor(), point, "the point");
    return margin_of(transposed_product(anchor(), point));
  }

  Location locate(MatrixView point, MatrixView velocity) const override {
    auto [coordinates, overlap] = inverse_jet(formulas_.inverse, anchor(), point, velocity);
    return {.coordinates = std::move(coordinates.value),
            .slope = std::move(coordinates.slope),
            .margin = margin_of(overlap)};
  }

 private:
  double margin_of(const Matrix& overlap) const {
    try {
      return std::clamp(formulas_.margin(overlap), 0.0, 1.0);
    } catch (const DomainError&) {
      return 0.0;
    }
  }

  ClosedForm formulas_;
};

class ClosedFormMaps final : public ChartMaps {
 public:
  ClosedFormMaps(ClosedForm fixed, std::function<ClosedForm(double beta)> by_beta)
      : fixed_(std::move(fixed)), by_beta_(std::move(by_beta)) {}

  std::unique_ptr<Chart> make(Matrix anchor, double beta) const override {
    return std::make_unique<ClosedFormChart>(std::move(anchor), by_beta_ ? at(beta) : fixed_);
  }

  void apply(Way way, const OutputSpan& out, const Operand& anchor, const Operand& argument,
             const Operand* direction, double beta) const override {
    require_point(anchor, "the anchor");
    const auto run = [&](const ClosedForm& form) {
      if (way == Way::retract) {
        direction == nullptr
            ? retraction_value(form.retraction, anchor, argument, &out)
            : retraction_slope(form.retraction, anchor, argument, *direction, &out);
      } else {
        direction == nullptr ? inverse_value(form.inverse, anchor, argument, &out)
                             : inverse_slope(form.inverse, anchor, argument, *direction, &out);
      }
    };
    by_beta_ ? run(at(beta)) : run(fixed_);
  }

  LaneMap on_lanes(Way way, double beta) const override {
    const ClosedForm form = by_beta_ ? at(beta) : fixed_;
    return way == Way::retract ? lane_retraction(form.retraction) : lane_inverse(form.inverse);
  }

 private:
  ClosedForm at(double beta) const {
    require_beta(beta);
    return by_beta_(beta);
  }

  ClosedForm fixed_;
  std::function<ClosedForm(double beta)> by_beta_;  // instead, if the formulas depend on β
};

}  // namespace

ChartMaker closed_form_maker(ClosedForm formulas) {
  return {std::make_shared<ClosedFormMaps>(std::move(formulas), nullptr)};
}

ChartMaker closed_form_maker_by_beta(std::function<ClosedForm(double beta)> formulas) {
  return {std::make_shared<ClosedFormMaps>(ClosedForm(), std::move(formulas))};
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
