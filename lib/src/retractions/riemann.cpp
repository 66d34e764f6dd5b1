#include <algorithm>
#include <numbers>

#include "geometry/geodesic.hpp"
#include "geometry/log/solver.hpp"
#include "retractions/closed_form.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/registry.hpp"

// Riemannian normal coordinates: Exp and Log. The cut locus has no formula, so the margin is an
// estimate, 1 − ‖[max(1, β)·A; B]‖₂/π; Log may still answer where it is 0. For β ≥ 1 a positive
// margin proves that the point is before the cut locus.

namespace stiefel::detail {
namespace {

class RiemannChart final : public Chart {
 public:
  RiemannChart(Matrix anchor, double beta) : Chart(std::move(anchor)), beta_(beta) {}

  Matrix retract(MatrixView tangent) const override {
    return retraction_value(geodesic_retraction(beta_), anchor(), tangent);
  }

  Matrix inverse(MatrixView point) const override {
    return logarithm(anchor(), point, beta_).tangent;
  }

  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    return retraction_slope(geodesic_retraction(beta_), anchor(), tangent, direction);
  }

  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    return logarithm_derivative(anchor(), point, velocity, beta_);
  }

  double margin(MatrixView point) const override {
    try {
      return margin_at(inverse(point));
    } catch (const DomainError&) {
      return 0.0;
    } catch (const ConvergenceError&) {
      return 0.0;
    }
  }

  Location locate(MatrixView point, MatrixView velocity) const override {
    LogSolver solver(anchor(), point, beta_);
    Matrix slope = velocity.size() == 0 ? Matrix() : solver.derivative(velocity);
    LogResult log = std::move(solver).with_tangent();
    const double margin = margin_at(log.tangent);
    return {std::move(log.tangent), std::move(slope), margin, log.certified};
  }

 private:
  double margin_at(const Matrix& tangent) const {
    const double weight = tangent.rows() == tangent.cols() ? 1.0 : std::max(1.0, beta_);
    const Matrix square =
        gram(tangent) + (weight * weight - 1.0) * gram(transposed_product(anchor(), tangent));
    return std::max(0.0, 1.0 - std::sqrt(spectral_norm(square)) / std::numbers::pi);
  }

  double beta_;
};

}  // namespace

std::unique_ptr<Chart> make_riemann_chart(Matrix anchor, double beta) {
  return std::make_unique<RiemannChart>(std::move(anchor), beta);
}

ChartType riemann_chart() {
  return {.name = "riemann",
          .summary = "Riemannian normal coordinates, Exp and Log",
          .make = closed_form_maker_by_beta(
              [](double beta) { return ClosedForm{geodesic_retraction(beta)}; }),
          .follows_metric = true,
          .depends_on_beta = true};
}

}  // namespace stiefel::detail
