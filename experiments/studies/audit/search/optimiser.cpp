#include "studies/audit/search/optimiser.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "stiefel/linalg/errors.hpp"

namespace stiefel::audit {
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

struct SecantPair {
  Vector step;
  Vector fall;  ///< of the gradient over that step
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

/// The two-loop recursion.
Vector quasi_newton_direction(const std::deque<SecantPair>& pairs, Vector direction) {
  std::vector<double> weights(pairs.size());
  for (std::size_t k = pairs.size(); k-- > 0;) {
    weights[k] = pairs[k].step.dot(direction) / pairs[k].step.dot(pairs[k].fall);
    direction -= weights[k] * pairs[k].fall;
  }
  if (!pairs.empty()) {
    direction *= pairs.back().step.dot(pairs.back().fall) / pairs.back().fall.squaredNorm();
  }
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const double back = pairs[k].fall.dot(direction) / pairs[k].step.dot(pairs[k].fall);
    direction += (weights[k] - back) * pairs[k].step;
  }
  return direction;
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

Ascent maximise(const Objective& objective, const Vector& start, int max_iterations) {
  bool central = false;
  Position here = with_gradient(objective, start, value_at(objective, start), central);
  std::deque<SecantPair> pairs;
  int iterations = 0;
  for (int idle = 0; iterations < max_iterations && idle < kNegligibleGainsToStop; ++iterations) {
    const Position next =
        line_search(objective, here, quasi_newton_direction(pairs, here.gradient), central);
    SecantPair pair{next.argument - here.argument, here.gradient - next.gradient};
    if (pair.step.dot(pair.fall) > 1e-10 * pair.step.norm() * pair.fall.norm()) {
      pairs.push_back(std::move(pair));
    }
    if (pairs.size() > kRememberedSteps) {
      pairs.pop_front();
    }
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

}  // namespace stiefel::audit
