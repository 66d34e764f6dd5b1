#include "geometry/log/descent.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/lbfgs_history.hpp"
#include "geometry/log/merit.hpp"
#include "linalg/dense.hpp"

// The descent minimises the merit function by L-BFGS. One case needs more. Between antipodes, or
// bases that differ in the sign of a column, a whole manifold of geodesics is equally short. If the
// target is ε from such a point, that manifold becomes a narrow curved valley, whose floor has a
// slope of ε. A straight step along the floor leaves it, and raises the function by far more than
// it gains. So where L-BFGS stalls, each of its steps is followed by gradient steps back to the
// floor. Restricted to the floor, the problem is as easy for ε = 1e-12 as for ε = 1e-2.

namespace stiefel::detail {
namespace {

// The L-BFGS memory. A longer one saves no iterations between unrelated points.
constexpr std::size_t kRememberedSteps = 20;
// A valley is assumed if the residual is small but has not halved in this many steps.
constexpr int kStalledStepsInValley = 15;
constexpr double kValleyResidual = 0.02;
// A start is abandoned if the residual has not halved in this many steps.
constexpr int kMostStalledSteps = 100;

// One start may not use up the iterations that the others need.
constexpr int kMostEvaluations = 4000;
// In a valley, rounding can keep the residual up to this factor above the tolerance. The best such
// point is accepted after a fixed number of further evaluations without improvement.
constexpr double kStalledResidual = 8.0;
constexpr int kEvaluationsAfterNearSolution = 60;
// The valleys have a radius of about π, so a longer first step would leave them.
constexpr double kFirstStepLimit = 1.0;
constexpr int kMostBacktracks = 5;
constexpr double kBacktrack = 0.3;
// The merit's relative rounding error; smaller changes are judged by the gradients instead.
constexpr double kMeritNoise = 3e-14;

// The floor is reached where the curvature along the gradient is below this, or the gradient
// changes by no more than its rounding error.
constexpr double kFlatCurvature = 0.003;
constexpr double kGradientNoise = 1e-15;
constexpr int kMostStepsToFloor = 200;

// Near a geodesic the gradient is about as large as the residual. If it is this much smaller, the
// point is a local minimum that does not reach the target, and the penalty is doubled.
constexpr double kFalseMinimum = 0.03;
constexpr int kMostDoublings = 4;

// Two geodesics this close in the variables count as the same. No counterexample is known.
constexpr double kSameGeodesic = 0.02;

class Descent {
 public:
  Descent(const Matrix& target, double beta, double tolerance, Budget& budget,
          const Geodesic* shortest)
      : merit_(target, beta),
        beta_(beta),
        tolerance_(tolerance),
        budget_(budget),
        shortest_(shortest) {}

  std::optional<Geodesic> run(const Matrix& start) {
    std::optional<Evaluation> here = descend_from(evaluate(merit_.variables_of(start)));
    // Slow progress may have been mistaken for a valley, so plain L-BFGS resumes from there.
    if (!here && !near_solution_ && valley_entrance_ && !cannot_be_shorter(*valley_entrance_)) {
      in_valley_ = false;
      evaluations_left_ = kMostEvaluations;
      memory_.forget();
      here = descend_from(valley_entrance_);
    }
    if (!here) {
      here = std::move(near_solution_);
    }
    if (!here) {
      return std::nullopt;
    }
    Matrix tangent = merit_.tangent_of(here->variables);
    const double length = frame_norm(tangent, beta_);
    return Geodesic{std::move(tangent), length, here->residual};
  }

 private:
  using Evaluation = Merit::Evaluation;

  std::optional<Evaluation> descend_from(std::optional<Evaluation> here) {
    double residual_to_halve = HUGE_VAL;
    for (int stalled_steps = 0; here && !has_converged(*here); ++stalled_steps) {
      if (here->residual < 0.5 * residual_to_halve) {
        residual_to_halve = here->residual;
        stalled_steps = 0;
      }
      if (stalled_steps > kMostStalledSteps || cannot_be_shorter(*here)) {
        return std::nullopt;
      }
      if (frobenius(here->gradient) < kFalseMinimum * here->residual &&
          doublings_ < kMostDoublings) {
        ++doublings_;
        merit_.double_penalty();
        memory_.forget();
        stalled_steps = 0;
        here = evaluate(std::move(here->variables));
      } else if (!valley_entrance_ && stalled_steps > kStalledStepsInValley &&
                 here->residual < kValleyResidual) {
        here = enter_valley(std::move(*here));
      } else if (std::optional<Evaluation> next = step_from(*here)) {
        here = std::move(next);
      } else if (!memory_.forget()) {
        here = valley_entrance_ ? std::nullopt : enter_valley(std::move(*here));
      }
    }
    return here;
  }

  std::optional<Evaluation> evaluate(Matrix variables) {
    if (evaluations_left_ == 0 || has_diverged(merit_.tangent_of(variables), beta_) ||
        !budget_.spend()) {
      return std::nullopt;
    }
    --evaluations_left_;
    Evaluation result = merit_.at(std::move(variables));
    if (has_converged(result, kStalledResidual) &&
        (!near_solution_ || result.residual < near_solution_->residual)) {
      near_solution_ = result;
      evaluations_left_ = kEvaluationsAfterNearSolution;
    }
    return result;
  }

  bool has_converged(const Evaluation& at, double slack = 1.0) const {
    return at.residual <=
           slack * reachable_residual(merit_.tangent_of(at.variables), beta_, tolerance_);
  }

  /// The remaining decrease of the merit is at most about ‖gradient‖ times the valley's length.
  bool cannot_be_shorter(const Evaluation& at) const {
    if (shortest_ == nullptr || at.residual > kValleyResidual) {
      return false;
    }
    const double possible_gain = 4.0 * frobenius(at.variables) * at.residual;
    return at.value - possible_gain > 0.5 * shortest_->length * shortest_->length * (1.0 - 1e-10) ||
           frobenius(at.variables - merit_.variables_of(shortest_->tangent)) < kSameGeodesic;
  }

  static bool is_lower(const Evaluation& next, const Evaluation& here) {
    const double noise = kMeritNoise * (1.0 + here.value);
    if (std::abs(next.value - here.value) > noise) {
      return next.value < here.value;
    }
    return dot(here.gradient + next.gradient, next.variables - here.variables) < 0.0;
  }

  /// One L-BFGS step; empty if the line search finds no decrease.
  std::optional<Evaluation> step_from(const Evaluation& here) {
    // The first step assumes the curvature of the penalty, or none on a valley's floor.
    const double first_scale =
        in_valley_ ? step_limit_ / frobenius(here.gradient) : 1.0 / merit_.penalty();
    Matrix step =
        memory_.is_empty() ? Matrix(-first_scale * here.gradient) : memory_.apply(-here.gradient);
    const double wanted = frobenius(step);
    step *= std::min(1.0, step_limit_ / wanted);
    for (int backtrack = 0; backtrack <= kMostBacktracks; ++backtrack, step *= kBacktrack) {
      std::optional<Evaluation> next = evaluate(here.variables + step);
      if (next && in_valley_) {
        next = descend_to_floor(std::move(*next));
      }
      if (next && (has_converged(*next) || is_lower(*next, here))) {
        if (backtrack > 0) {
          step_limit_ = std::max(kFirstStepLimit, 0.5 * step_limit_);
        } else if (wanted > step_limit_) {
          step_limit_ = std::min(2.0 * step_limit_, std::sqrt(static_cast<double>(step.cols())));
        }
        if (!memory_.remember(next->variables - here.variables, next->gradient - here.gradient) &&
            in_valley_) {
          memory_.forget();
        }
        return next;
      }
    }
    return std::nullopt;
  }

  std::optional<Evaluation> enter_valley(Evaluation here) {
    in_valley_ = true;
    valley_entrance_ = here;
    memory_.forget();
    return descend_to_floor(std::move(here));
  }

  /// Barzilai and Borwein's shorter step sᵀy/yᵀy measures only the curvature across the valley.
  /// A method with a longer memory would detect the floor's slope, and move along the valley.
  std::optional<Evaluation> descend_to_floor(Evaluation here) {
    const double cautious = 0.5 / merit_.penalty();
    double rate = cautious;
    for (int i = 0; i < kMostStepsToFloor && !has_converged(here); ++i) {
      const Matrix step =
          -std::min(rate, 0.5 * step_limit_ / frobenius(here.gradient)) * here.gradient;
      std::optional<Evaluation> next = evaluate(here.variables + step);
      if (!next) {
        return std::nullopt;
      }
      const Matrix change = next->gradient - here.gradient;
      here = std::move(*next);
      if (frobenius(change) <
          std::max(kFlatCurvature * frobenius(step), kGradientNoise * merit_.penalty())) {
        break;
      }
      const double curvature = dot(step, change);
      rate = curvature > 0.0 ? curvature / dot(change, change) : cautious;
    }
    return here;
  }

  Merit merit_;
  double beta_;
  double tolerance_;
  Budget& budget_;
  const Geodesic* shortest_;
  LbfgsHistory memory_{kRememberedSteps};
  double step_limit_ = kFirstStepLimit;  // the longest step to try
  bool in_valley_ = false;
  int doublings_ = 0;
  int evaluations_left_ = kMostEvaluations;
  std::optional<Evaluation> near_solution_;
  std::optional<Evaluation> valley_entrance_;
};

}  // namespace

std::optional<Geodesic> descend(const Matrix& target, const Matrix& start, double beta,
                                double tolerance, Budget& budget, const Geodesic* shortest) {
  return Descent(target, beta, tolerance, budget, shortest).run(start);
}

}  // namespace stiefel::detail
