#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/lbfgs.hpp"
#include "geometry/log/local_solvers.hpp"
#include "geometry/log/shot.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/products.hpp"

// With m = V − γ(1), the error at the end of ξ's geodesic, the merit function is
//
//   f(ξ) = ½‖ξ‖² + ⟨γ′(1), m⟩ + ½·penalty·‖m‖²_F.
//
// The first two terms are the energy of that geodesic once it is bent to end at V, to first order
// in m. So every geodesic to V is stationary, and with enough penalty those before their first
// conjugate point are minima. L-BFGS minimises f in the variables [max(1, β)·A; B], in which the
// Hessian is balanced.
//
// One case needs more. Between antipodes, or bases that differ in the sign of a column, a whole
// manifold of geodesics is equally short. If the target is ε from such a point, that manifold
// becomes a narrow curved valley, whose floor has a slope of ε. A straight step along the floor
// leaves it, and raises f by far more than it gains. So where L-BFGS stalls, each of its steps is
// followed by gradient steps back to the floor.

namespace stiefel::detail {
namespace {

// On a sphere, a penalty above π²/4 makes the shortest geodesic the global minimum. A large β
// introduces negative curvature, which empirically needs up to twice the penalty.
constexpr double kSpherePenalty = 3.0;
constexpr double kLargeBetaPenalty = 7.0;
// Outside a valley the gradient is about as large as the residual. If it is this much smaller, the
// point is a local minimum that does not reach the target, and the penalty is doubled.
constexpr double kFalseMinimum = 0.03;
constexpr int kMaxDoublings = 4;

// A longer memory saves no iterations between unrelated points.
constexpr std::size_t kDescentMemory = 20;
// A start is abandoned if the residual has not halved in this many steps. A large β slows every
// descent, so this count and the one for valleys are multiplied by max(1, β).
constexpr int kMaxStalledSteps = 100;
// One start may not use up the iterations that the others need.
constexpr int kMaxEvaluations = 4000;
// Two geodesics this close in the variables count as the same. No counterexample is known.
constexpr double kSameGeodesic = 0.02;

// A valley is assumed if the residual is small but has not halved in this many steps.
constexpr int kStalledStepsInValley = 15;
constexpr double kValleyResidual = 0.02;
// The valleys have a radius of about π, so a longer step would leave them.
constexpr double kLongestValleyStep = 1.0;
// In a valley, rounding can keep the residual up to this factor above the tolerance. The best such
// point is accepted after a fixed number of further evaluations without improvement.
constexpr double kStalledResidual = 8.0;
constexpr int kEvaluationsAfterNearSolution = 60;
// The floor is reached where the curvature along the gradient is below this, or the gradient
// changes by no more than its rounding error.
constexpr double kFlatCurvature = 0.003;
constexpr double kGradientNoise = 1e-15;
constexpr int kMaxStepsToFloor = 200;

class Descent {
 public:
  Descent(const FrameProblem& problem, const std::optional<LogResult>& shortest)
      : problem_(problem),
        shortest_(shortest),
        skew_scale_(std::max(1.0, problem.beta)),
        penalty_(std::lerp(kLargeBetaPenalty, kSpherePenalty, 1.0 / skew_scale_)) {}

  std::optional<LogResult> run(const Matrix& start) {
    minimise(evaluate(with_skew_block_scaled(start, skew_scale_)));
    // Slow progress may have been mistaken for a valley, so plain L-BFGS resumes from there.
    if (!found_ && valley_entrance_) {
      in_valley_ = false;
      evaluations_left_ = kMaxEvaluations;
      lbfgs_.forget();
      minimise(valley_entrance_);
    }
    return found_;
  }

 private:
  void minimise(std::optional<Iterate> here) {
    double residual_to_halve = HUGE_VAL;
    for (int stalled_steps = 0; here && evaluations_left_ > 0; ++stalled_steps) {
      if (here->residual < 0.5 * residual_to_halve) {
        residual_to_halve = here->residual;
        stalled_steps = 0;
      }
      if (stalled_steps > kMaxStalledSteps * skew_scale_ || cannot_be_shorter(*here)) {
        return;
      }
      if (frobenius(here->gradient) < kFalseMinimum * here->residual &&
          doublings_ < kMaxDoublings && here->residual > kValleyResidual) {
        ++doublings_;
        penalty_ *= 2.0;
        lbfgs_.forget();
        stalled_steps = 0;
        here = evaluate(std::move(here->x));
      } else if (!valley_entrance_ && stalled_steps > kStalledStepsInValley * skew_scale_ &&
                 here->residual < kValleyResidual) {
        here = enter_valley(std::move(*here));
      } else if (std::optional<Iterate> next = step_from(*here)) {
        here = std::move(next);
      } else if (!lbfgs_.forget()) {
        here = valley_entrance_ ? std::nullopt : enter_valley(std::move(*here));
      }
    }
  }

  /// The merit function. A point that reaches the target is kept, and ends the evaluations.
  std::optional<Iterate> evaluate(Matrix variables) {
    const double beta = problem_.beta;
    const Matrix tangent = with_skew_block_scaled(variables, 1.0 / skew_scale_);
    if (evaluations_left_ == 0 || has_diverged(tangent, beta) || !problem_.budget.spend()) {
      return std::nullopt;
    }
    --evaluations_left_;
    const Shot shot(tangent, beta);
    const Matrix error = shot.error(problem_.target);
    const double residual = frobenius(error);
    const double reachable = reachable_residual(tangent, beta, problem_.tolerance);
    if (residual <= (found_ ? found_->residual : kStalledResidual * reachable)) {
      found_ = LogResult{tangent, frame_norm(tangent, beta), residual};
      evaluations_left_ = residual <= reachable ? 0 : kEvaluationsAfterNearSolution;
    }
    const Matrix momentum = with_skew_block_scaled(tangent, beta);  // γ′(1) as a covector at E
    const double value =
        0.5 * dot(momentum, tangent) + dot(momentum, error) + 0.5 * penalty_ * residual * residual;

    // The pulled-back target is E + error. By Gauss's lemma the terms of the momentum with E cancel
    // the gradient of ½‖ξ‖², so both are left out, and every other term vanishes with the error.
    Matrix outer = product_transposed(momentum, error);
    outer.leftCols(error.cols()) += penalty_ * error;
    const Matrix inner =
        transposed_product(error, momentum) + penalty_ * error.topRows(error.cols());
    const Matrix gradient = shot.gradient_through_pull_back(outer, inner) +
                            with_skew_block_scaled(frame_tangent(error), beta);
    return Iterate{std::move(variables), value, with_skew_block_scaled(gradient, 1.0 / skew_scale_),
                   residual};
  }

  /// The remaining decrease of the merit is at most about ‖gradient‖ times the valley's length.
  bool cannot_be_shorter(const Iterate& at) const {
    if (!shortest_ || at.residual > kValleyResidual) {
      return false;
    }
    const double possible_decrease = 4.0 * frobenius(at.x) * at.residual;
    const double energy = 0.5 * shortest_->length * shortest_->length;
    return at.value - possible_decrease > energy * (1.0 - kSameLength) ||
           frobenius(at.x - with_skew_block_scaled(shortest_->tangent, skew_scale_)) <
               kSameGeodesic;
  }

  std::optional<Iterate> step_from(const Iterate& here) {
    const double longest =
        in_valley_ ? kLongestValleyStep : std::max(1.0, 0.5 * std::sqrt(here.x.cols()));
    // The first step assumes the curvature of the penalty, or none on a valley's floor.
    const double scale =
        lbfgs_.scale().value_or(in_valley_ ? longest / frobenius(here.gradient) : 1.0 / penalty_);
    const auto objective = [&](Matrix x) {
      std::optional<Iterate> next = evaluate(std::move(x));
      return next && in_valley_ ? descend_to_floor(std::move(*next)) : next;
    };
    return lbfgs_.step(
        here, objective, [&](const Matrix& m) -> Matrix { return scale * m; }, longest);
  }

  std::optional<Iterate> enter_valley(Iterate here) {
    in_valley_ = true;
    valley_entrance_ = here;
    lbfgs_.forget();
    return descend_to_floor(std::move(here));
  }

  /// Barzilai and Borwein's shorter step sᵀy/yᵀy measures only the curvature across the valley.
  /// A method with a longer memory would detect the floor's slope, and move along the valley.
  std::optional<Iterate> descend_to_floor(Iterate here) {
    const double cautious = 0.5 / penalty_;
    double rate = cautious;
    for (int i = 0; i < kMaxStepsToFloor; ++i) {
      const Matrix step =
          -std::min(rate, 0.5 * kLongestValleyStep / frobenius(here.gradient)) * here.gradient;
      std::optional<Iterate> next = evaluate(here.x + step);
      if (!next) {
        return std::nullopt;
      }
      const Matrix change = next->gradient - here.gradient;
      here = std::move(*next);
      if (frobenius(change) <
          std::max(kFlatCurvature * frobenius(step), kGradientNoise * penalty_)) {
        break;
      }
      const double curvature = dot(step, change);
      rate = curvature > 0.0 ? curvature / dot(change, change) : cautious;
    }
    return here;
  }

  const FrameProblem& problem_;
  const std::optional<LogResult>& shortest_;
  double skew_scale_;
  double penalty_;  // about the Hessian's largest eigenvalue
  Lbfgs lbfgs_{kDescentMemory};
  bool in_valley_ = false;
  int doublings_ = 0;
  int evaluations_left_ = kMaxEvaluations;
  std::optional<Iterate> valley_entrance_;
  std::optional<LogResult> found_;
};

}  // namespace

std::optional<LogResult> descend(const FrameProblem& problem, const Matrix& start,
                                 const std::optional<LogResult>& shortest) {
  return Descent(problem, shortest).run(start);
}

}  // namespace stiefel::detail
