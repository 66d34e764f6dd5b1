#include "retractions/closed_form.hpp"

#include <algorithm>

#include "geometry/arguments.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// Without a formula for the inverse, that is Log.
class ClosedFormChart final : public Chart {
 public:
  ClosedFormChart(Matrix anchor, std::shared_ptr<const ClosedForm> formulas, double beta)
      : Chart(std::move(anchor)), formulas_(std::move(formulas)), beta_(beta) {}

  Matrix retract(MatrixView tangent) const override {
    return retraction_value(formulas_->retraction, anchor(), tangent);
  }

  Matrix inverse(MatrixView point) const override {
    return formulas_->inverse ? inverse_value(formulas_->inverse, anchor(), point)
                              : logarithm(anchor(), point, beta_).tangent;
  }

  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    return retraction_slope(formulas_->retraction, anchor(), tangent, direction);
  }

  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    return formulas_->inverse ? inverse_slope(formulas_->inverse, anchor(), point, velocity)
                              : logarithm_derivative(anchor(), point, velocity, beta_);
  }

  double margin(MatrixView point) const override {
    require_other_point(anchor(), point, "the point");
    return zero_outside_domain([&] {
      return formulas_->inverse ? formulas_->margin(transposed_product(anchor(), point))
                                : locate(point, Matrix()).margin;
    });
  }

  Location locate(MatrixView point, MatrixView velocity) const override {
    if (!formulas_->inverse) {
      return locate_by_logarithm(anchor(), point, velocity, beta_);
    }
    InverseJet found = inverse_jet(formulas_->inverse, anchor(), point, velocity);
    return {.coordinates = std::move(found.coordinates.value),
            .slope = std::move(found.coordinates.slope),
            .margin = zero_outside_domain([&] { return formulas_->margin(found.overlap); })};
  }

 private:
  static double zero_outside_domain(const std::function<double()>& margin) {
    try {
      return std::clamp(margin(), 0.0, 1.0);
    } catch (const DomainError&) {
      return 0.0;
    } catch (const ConvergenceError&) {
      return 0.0;
    }
  }

  std::shared_ptr<const ClosedForm> formulas_;
  double beta_;
};

}  // namespace

std::unique_ptr<Chart> ChartMaker::operator()(Matrix anchor, double beta) const {
  return std::make_unique<ClosedFormChart>(std::move(anchor), formulas(beta), beta);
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
