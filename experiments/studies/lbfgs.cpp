#include "studies/lbfgs.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "stiefel/linalg/errors.hpp"

namespace stiefel::experiments {
namespace {

constexpr std::size_t kRememberedSteps = 30;
constexpr double kDifferenceStep = 1e-6;
constexpr double kLongestStep = 2.0;
constexpr int kLineSearchTrials = 30;
constexpr double kNegligibleGain = 1e-13;
constexpr int kNegligibleGainsToStop = 3;

/// Forward differences cost half as much as central ones, and serve until the gains are this small.
constexpr double kGainOfForwardDifferences = 1e-8;

struct Position {
  Vector argument;
  double value = 0.0;
  Vector gradient;
};

double value_at(const Objective& objective, const Vector& x) {
  try {
    return objective.value(x);
  } catch (const Error&) {
    return NAN;
  }
}

Position with_gradient(const Objective& objective, const Vector& x, double value, bool central) {
  Position at{x, value, Vector::Zero(x.size())};
  try {
    if (objective.gradient) {
      return {x, value, objective.gradient(x)};
    }
    for (Index k = 0; k < x.size(); ++k) {
      const Vector step = kDifferenceStep * Vector::Unit(x.size(), k);
      const double ahead = objective.value(x + step);
      const double rise = central ? 0.5 * (ahead - objective.value(x - step)) : ahead - value;
      at.gradient(k) = rise / kDifferenceStep;
    }
  } catch (const Error&) {
    at.gradient.setZero();  // The search ends here.
  }
  return at;
}

/// A higher position along `direction`, by doubling and bisection; `from` itself if there is none.
Position line_search(const Objective& objective, const Position& from, const Vector& direction,
                     bool central) {
  const double slope = from.gradient.dot(direction);
  const double longest = kLongestStep / direction.norm();
  double low = 0.0;
  std::optional<double> high;
  double step = std::min(1.0, longest);
  Position best = from;
  for (int trial = 0; trial < kLineSearchTrials && slope > 0.0; ++trial) {
    const Vector argument = from.argument + step * direction;
    const double value = value_at(objective, argument);
    if (value > from.value + 1e-4 * step * slope) {
      best = with_gradient(objective, argument, value, central);
      const bool still_steep = best.gradient.dot(direction) > 0.9 * slope;
      if (!still_steep || step == longest) {
        break;
      }
      low = step;
    } else {
      high = step;
    }
    step = high ? 0.5 * (low + *high) : std::min(4.0 * step, longest);
  }
  return best;
}

}  // namespace

bool InverseHessian::update(Vector step, Vector change) {
  if (!(step.dot(change) > 1e-10 * step.norm() * change.norm())) {
    return false;
  }
  pairs.emplace_back(std::move(step), std::move(change));
  if (pairs.size() > memory) {
    pairs.pop_front();
  }
  return true;
}

Vector InverseHessian::times(Vector vector) const {
  std::vector<double> weights(pairs.size());
  std::vector<double> curvatures(pairs.size());
  for (std::size_t k = pairs.size(); k-- > 0;) {
    const auto& [step, change] = pairs[k];
    curvatures[k] = step.dot(change);
    weights[k] = step.dot(vector) / curvatures[k];
    vector -= weights[k] * change;
  }
  vector *= pairs.empty() ? 1.0 : curvatures.back() / pairs.back().second.squaredNorm();
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const auto& [step, change] = pairs[k];
    vector += (weights[k] - change.dot(vector) / curvatures[k]) * step;
  }
  return vector;
}

Ascent maximise(const Objective& objective, const Vector& start, int max_iterations) {
  bool central = false;
  Position here = with_gradient(objective, start, value_at(objective, start), central);
  InverseHessian hessian{kRememberedSteps};
  int iterations = 0;
  for (int idle = 0; iterations < max_iterations && idle < kNegligibleGainsToStop; ++iterations) {
    const Position next = line_search(objective, here, hessian.times(here.gradient), central);
    hessian.update(next.argument - here.argument, here.gradient - next.gradient);
    const double gain = next.value - here.value;
    if (central && !(gain > 0.0)) {
      break;
    }
    idle = gain >= kNegligibleGain ? 0 : idle + 1;
    here = next;
    if (!central && gain < kGainOfForwardDifferences) {
      central = true;
      here = with_gradient(objective, here.argument, here.value, central);
    }
  }
  return {here.argument, iterations};
}

}  // namespace stiefel::experiments
