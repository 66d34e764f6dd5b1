#include "studies/library/optimisation/solver.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>
#include <vector>

#include "plugins/failure.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/curves/undefined.hpp"

namespace stiefel::optimisation {
namespace {

double frobenius_product(const Matrix& a, const Matrix& b) { return a.cwiseProduct(b).sum(); }

struct Iterate {
  Iterate(const Problem& problem, Matrix u) : point(std::move(u)) {
    const Evaluation evaluation = problem.evaluate(point);
    cost = evaluation.cost;
    gradient = project_to_tangent(point, evaluation.gradient);
  }

  Matrix point;
  double cost = 0.0;
  Matrix gradient;  ///< Riemannian
};

/// The L-BFGS approximation of the inverse Hessian. Steps and changes of the gradient are kept as
/// n×p matrices and only the result is projected, so that no vector transport is needed.
class InverseHessian {
 public:
  void update(const Iterate& before, const Iterate& after) {
    constexpr std::size_t kMemory = 8;
    Pair pair{after.point - before.point, after.gradient - before.gradient};
    pair.curvature = frobenius_product(pair.step, pair.change);
    // Only pairs of positive curvature keep the approximation positive definite.
    if (pair.curvature <= 1e-8 * pair.step.norm() * pair.change.norm()) {
      pairs_.clear();
      return;
    }
    pairs_.push_back(std::move(pair));
    if (pairs_.size() > kMemory) {
      pairs_.pop_front();
    }
  }

  /// By the two-loop recursion. Without pairs it is the steepest descent, of length 1.
  Matrix descent_direction(const Iterate& at) const {
    Matrix direction = -at.gradient;
    std::vector<double> weights(pairs_.size());
    for (std::size_t k = pairs_.size(); k-- > 0;) {
      weights[k] = frobenius_product(pairs_[k].step, direction) / pairs_[k].curvature;
      direction -= weights[k] * pairs_[k].change;
    }
    direction *= pairs_.empty() ? 1.0 / direction.norm()
                                : pairs_.back().curvature / pairs_.back().change.squaredNorm();
    for (std::size_t k = 0; k < pairs_.size(); ++k) {
      const Pair& pair = pairs_[k];
      direction +=
          (weights[k] - frobenius_product(pair.change, direction) / pair.curvature) * pair.step;
    }
    // Little curvature can ask for a step that winds round the manifold, whose radius is √p.
    direction = project_to_tangent(at.point, direction);
    return std::min(1.0, at.point.norm() / direction.norm()) * direction;
  }

 private:
  struct Pair {
    Matrix step;
    Matrix change;
    double curvature = 0.0;
  };
  std::deque<Pair> pairs_;
};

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
  InverseHessian hessian;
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
                      hessian.descent_direction(current), solution.retractions);
      if (!next) {
        return "line_search_failed";
      }
      hessian.update(current, *next);
      current = std::move(*next);
    }
  };
  if (const auto undefined = experiments::why_undefined([&] { solution.status = iterate(); })) {
    solution.status = undefined->reason;
  }
  solution.cost = current.cost;
  solution.gradient_norm = current.gradient.norm();
  return solution;
}

}  // namespace stiefel::optimisation
