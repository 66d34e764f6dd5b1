#include "studies/audit/search/optimiser.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

namespace stiefel::audit {
namespace {

constexpr std::size_t kRememberedSteps = 30;
constexpr double kDifferenceStep = 1e-6;
constexpr double kLongestStep = 2.0;
constexpr int kLineSearchTrials = 30;
constexpr double kNegligibleGain = 1e-13;
constexpr int kNegligibleGainsToStop = 3;

struct Position {
  Vector argument;
  double value = 0.0;
  Vector gradient;
};

struct SecantPair {
  Vector step;
  Vector fall;  ///< of the gradient over that step
};

Vector gradient_at(const Objective& objective, Vector x) {
  if (objective.gradient) {
    return objective.gradient(x);
  }
  Vector gradient(x.size());
  for (Index k = 0; k < x.size(); ++k) {
    const double centre = x(k);
    x(k) = centre + kDifferenceStep;
    const double above = objective.value(x);
    x(k) = centre - kDifferenceStep;
    gradient(k) = (above - objective.value(x)) / (2.0 * kDifferenceStep);
    x(k) = centre;
  }
  return gradient;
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

/// A higher position along `direction`, by doubling and bisection; empty if there is none.
std::optional<Position> climb_line(const Objective& objective, const Position& from,
                                   const Vector& direction) {
  const double slope = from.gradient.dot(direction);
  if (!(slope > 0.0)) {
    return std::nullopt;
  }
  const double longest = kLongestStep / direction.norm();
  double low = 0.0;
  std::optional<double> high;
  double step = std::min(1.0, longest);
  std::optional<Position> best;
  for (int trial = 0; trial < kLineSearchTrials; ++trial) {
    Vector argument = from.argument + step * direction;
    const double value = objective.value(argument);
    if (value > from.value + 1e-4 * step * slope) {
      Vector gradient = gradient_at(objective, argument);
      const bool still_steep = gradient.dot(direction) > 0.9 * slope;
      best = Position{std::move(argument), value, std::move(gradient)};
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

Ascent maximise(const Objective& objective, Vector start, int max_iterations) {
  Position here{std::move(start), 0.0, {}};
  here.value = objective.value(here.argument);
  here.gradient = gradient_at(objective, here.argument);
  std::deque<SecantPair> pairs;
  int iterations = 0;
  for (int idle = 0; iterations < max_iterations && idle < kNegligibleGainsToStop; ++iterations) {
    std::optional<Position> next =
        climb_line(objective, here, quasi_newton_direction(pairs, here.gradient));
    if (!next) {
      break;
    }
    SecantPair pair{next->argument - here.argument, here.gradient - next->gradient};
    if (pair.step.dot(pair.fall) > 1e-10 * pair.step.norm() * pair.fall.norm()) {
      pairs.push_back(std::move(pair));
    }
    if (pairs.size() > kRememberedSteps) {
      pairs.pop_front();
    }
    idle = next->value - here.value < kNegligibleGain ? idle + 1 : 0;
    here = std::move(*next);
  }
  return {std::move(here.argument), here.value, iterations};
}

}  // namespace stiefel::audit
