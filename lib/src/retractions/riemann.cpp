#include <algorithm>
#include <numbers>

#include "geometry/geodesic.hpp"
#include "geometry/log/solver.hpp"
#include "retractions/closed_form.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/registry.hpp"

// Riemannian normal coordinates: Exp and Log. The cut locus has no formula, so the margin is an
// estimate, 1 − ‖[max(1, β)·A; B]‖₂/π; Log may still answer where it is 0. For β ≥ 1 a positive
// margin proves that the point is before the cut locus.

namespace stiefel::detail {

Location locate_by_logarithm(const Matrix& anchor, MatrixView point, MatrixView velocity,
                             double beta) {
  LogSolver solver(anchor, point, beta);
  Matrix slope = velocity.size() == 0 ? Matrix() : solver.derivative(velocity);
  LogResult log = std::move(solver).with_tangent();
  const double weight = anchor.rows() == anchor.cols() ? 1.0 : std::max(1.0, beta);
  const Matrix square =
      gram(log.tangent) + (weight * weight - 1.0) * gram(transposed_product(anchor, log.tangent));
  const double margin = std::max(0.0, 1.0 - std::sqrt(spectral_norm(square)) / std::numbers::pi);
  return {std::move(log.tangent), std::move(slope), margin, log.certified};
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
