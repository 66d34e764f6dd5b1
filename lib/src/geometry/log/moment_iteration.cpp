#include "geometry/log/moment_iteration.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/log/moment_equation.hpp"
#include "geometry/log/tiny_moments.hpp"
#include "linalg/dense.hpp"
#include "linalg/krylov.hpp"
#include "linalg/tiny.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

// "Gain" is the contraction factor: the ratio of a residual to the previous one.

// Enough accelerated steps to reach machine precision at the worst accepted gain.
constexpr int kMostMomentSteps = 40;
// Fall back to the search in the frame after this many slow steps, or one that diverges.
constexpr int kMostSlowSteps = 3;
constexpr double kSlowGain = 0.6;
constexpr double kDivergingGain = 2.0;
// Anderson's acceleration costs more than it saves while the gain is below this.
constexpr double kGainWorthAccelerating = 0.015;
constexpr std::size_t kMomentAndersonDepth = 6;

// Inexact evaluation: the series are truncated at a fraction of the next expected residual. The
// first steps have only a guess of the gain, at most this, and so use a smaller fraction.
constexpr double kGuessedGain = 0.03;
constexpr int kGuessingSteps = 2;
constexpr double kShareOfGuess = 0.03;
constexpr double kShareOfForecast = 0.3;
// The final residual is reported, so it is evaluated to this fraction of the tolerance. To save a
// step, that accuracy is used early if it costs little more, or if the expected residual is already
// near the tolerance.
constexpr double kShareOfTolerance = 0.1;
constexpr double kHardlyFiner = 3.0;
constexpr double kNearlyConverged = 10.0;
// A residual within this factor of the series' error says nothing about progress.
constexpr double kWithinTruncation = 4.0;

std::optional<MomentSolution> solution_of(MomentEquation& equation, const Matrix& offset) {
  std::optional<Jet> scale = equation.scale();
  if (!scale) {
    return std::nullopt;
  }
  MomentSolution found{equation.a().value, equation.s().value, std::move(scale->value),
                       frobenius(equation.residual().value), equation.squared_length()};
  if (equation.radius() > kMagnifyingRadius) {
    const Matrix lower = plus_identity(-gram(plus_identity(offset)));
    Matrix error = found.s;
    multiply_into(error, found.scale, product(lower, found.scale),
                  {.factor = -1.0, .keep = 1.0, .transpose_a = true});
    found.residual = std::max(found.residual, 0.5 * frobenius(error));
  }
  return found;
}

}  // namespace

std::optional<MomentSolution> solve_by_moments(const Matrix& offset, double beta, double tolerance,
                                               Budget& budget) {
  if (is_tiny(offset)) {
    if (auto found = solve_by_tiny_moments(offset, beta, tolerance, budget)) {
      return found;
    }
  }
  MomentEquation equation(offset, beta);
  Jet unknowns{equation.start()};
  Anderson anderson(kMomentAndersonDepth);
  const double finest = kShareOfTolerance * tolerance;
  const double size = frobenius(offset);
  const double mean_square = size * size / static_cast<double>(offset.rows());
  double gain = std::min(kGuessedGain, mean_square);
  double expected = size * gain;
  double previous = 2.0 * size + tolerance;
  bool accelerate = false;
  int slow_steps = 0;
  for (int iteration = 0; iteration < kMostMomentSteps && budget.spend(); ++iteration) {
    const double needed =
        (iteration < kGuessingSteps ? kShareOfGuess : kShareOfForecast) * gain * expected;
    const bool maybe_last =
        needed <= kHardlyFiner * finest || expected <= kNearlyConverged * tolerance;
    const double accuracy = maybe_last ? finest : needed;
    if (!equation.evaluate(unknowns, accuracy)) {
      break;
    }
    const double residual = frobenius(equation.residual().value);
    if (residual <= tolerance && maybe_last) {
      std::optional<MomentSolution> found = solution_of(equation, offset);
      if (!found || found->residual <= tolerance) {
        return found;
      }
    }
    const bool progresses = residual <= kSlowGain * previous ||
                            (!maybe_last && residual <= kWithinTruncation * accuracy);
    slow_steps += progresses ? 0 : 1;
    std::optional<Matrix> step = residual < kDivergingGain * previous && slow_steps < kMostSlowSteps
                                     ? equation.correction(equation.residual().value)
                                     : std::nullopt;
    if (!step) {
      break;
    }
    gain = iteration == 0 ? std::min(kGuessedGain, residual / size) : residual / previous;
    expected = residual * gain;
    previous = residual;
    accelerate = accelerate || gain > kGainWorthAccelerating;
    if (accelerate) {
      anderson.advance(unknowns.value, std::move(*step));
    } else {
      combine_into(unknowns.value, {{1.0, &unknowns.value}, {1.0, &*step}});
    }
  }
  return std::nullopt;
}

std::optional<Blocks> differentiate_moments(const Matrix& offset, const Matrix& offset_slope,
                                            const MomentSolution& solution, double beta) {
  // Solve to machine precision; GMRES needs no more steps for that than the iteration took.
  constexpr double kAccuracy = 1e-16;
  constexpr double kKrylovResidual = 1e-15;
  // Near a conjugate point two digits are lost; beyond that, use the derivative in the frame.
  constexpr double kAcceptedResidual = 1e-13;
  constexpr double kLargestSlope = 100.0;
  MomentEquation equation(offset, beta);
  Jet unknowns{combine({{1.0, &solution.a}, {-0.5, &solution.s}})};
  if (!equation.evaluate(unknowns, kAccuracy)) {
    return std::nullopt;
  }
  bool failed = false;
  const auto move_by = [&](const Matrix& residual) -> Matrix {
    std::optional<Matrix> step = failed ? std::nullopt : equation.correction(residual);
    unknowns.slope = step.value_or(residual);
    failed = !step || !equation.evaluate(unknowns, kAccuracy);
    return failed ? residual : -equation.residual().slope;
  };
  const Matrix wanted = product(offset_slope, equation.right_factor());
  const Matrix reached =
      move_by(gmres(move_by, wanted, kKrylovResidual, kMostMomentSteps).solution);
  std::optional<Jet> scale = failed ? std::nullopt : equation.scale();
  const double size = frobenius(wanted);
  if (!scale || !(frobenius(reached - wanted) <= kAcceptedResidual * size) ||
      frobenius(scale->slope) + frobenius(unknowns.slope) > kLargestSlope * size) {
    return std::nullopt;
  }
  return Blocks{equation.a(), std::move(*scale)};
}

}  // namespace stiefel::detail
