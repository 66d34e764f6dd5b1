#include "studies/library/optimisation/solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "studies/curves/undefined.hpp"
#include "studies/lbfgs.hpp"

namespace stiefel::experiments {
namespace {

double frobenius_product(const Matrix& a, const Matrix& b) { return a.cwiseProduct(b).sum(); }

struct Iterate {
  Iterate(const Problem& problem, Matrix u) : point(std::move(u)) {
    const CostAndGradient evaluation = problem.evaluate(point);
    cost = evaluation.cost;
    gradient = project_to_tangent(point, evaluation.gradient);
  }

  Matrix point;
  double cost = 0.0;
  Matrix gradient;  ///< Riemannian
};

/// Steps and changes of the gradient are kept as n×p matrices and only the result is projected, so
/// that no vector transport is needed. Without pairs it is the steepest descent, of length 1.
Matrix descent_direction(const InverseHessian& hessian, const Iterate& at) {
  const double scale = hessian.pairs.empty() ? at.gradient.norm() : 1.0;
  const Vector step = hessian.times(-at.gradient.reshaped() / scale);
  const Matrix direction =
      project_to_tangent(at.point, step.reshaped(at.point.rows(), at.point.cols()));
  // Little curvature can ask for a step that winds round the manifold, whose radius is √p.
  return std::min(1.0, at.point.norm() / direction.norm()) * direction;
}

/// Halves the step until Armijo's condition holds. Near a minimum, rounding hides the change of
/// the cost, and the condition is then tested on the slope, as Hager and Zhang propose.
std::optional<Iterate> line_search(const Problem& problem, const Chart& chart, const Iterate& from,
                                   const Matrix& direction, std::int64_t& retractions) {
  constexpr double kDecrease = 1e-4;
  constexpr int kHalvings = 40;
  const double slope = frobenius_product(from.gradient, direction);
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double step = std::ldexp(1.0, -halving);
    ++retractions;
    try {
      Iterate trial(problem, chart.retract(step * direction));
      const double rise = trial.cost - from.cost;
      if (std::abs(rise) > 1e-11 * (1.0 + std::abs(from.cost))
              ? rise <= kDecrease * step * slope
              : frobenius_product(trial.gradient, direction) <= (2.0 * kDecrease - 1.0) * slope) {
        return trial;
      }
    } catch (const plugins::Failure&) {
      throw;
    } catch (const DomainError&) {
      continue;  // A retraction need only exist for short steps.
    }
  }
  return std::nullopt;
}

}  // namespace

Solution minimise(const Problem& problem, const ChartType& chart, const SolverOptions& options) {
  Solution solution;
  Iterate current(problem, problem.start);
  InverseHessian hessian{.memory = 8};
  // Returns the status at the end.
  const auto iterate = [&] {
    for (;; ++solution.iterations) {
      solution.drift = std::max(solution.drift, orthonormality_defect(current.point));
      if (solution.drift > 0.1 * kManifoldTolerance) {
        return "left_manifold";  // The charts are about to refuse the iterate.
      }
      if (current.gradient.norm() <= options.tolerance) {
        return kConverged;
      }
      if (solution.iterations == options.iterations) {
        return "iteration_limit";
      }
      std::optional<Iterate> next =
          line_search(problem, *chart.make(current.point, options.beta), current,
                      descent_direction(hessian, current), solution.retractions);
      if (!next) {
        return "line_search_failed";
      }
      if (!hessian.update((next->point - current.point).reshaped(),
                          (next->gradient - current.gradient).reshaped())) {
        hessian.pairs.clear();
      }
      current = std::move(*next);
    }
  };
  if (const auto undefined = why_undefined([&] { solution.status = iterate(); })) {
    solution.status = undefined->reason;
  }
  solution.cost = current.cost;
  solution.gradient_norm = current.gradient.norm();
  return solution;
}

}  // namespace stiefel::experiments
