#include "geometry/log/moment_iteration.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "geometry/log/moment_equation.hpp"
#include "linalg/elimination.hpp"
#include "linalg/krylov.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

using moments::Equation;

// The contraction is the ratio of a residual to the previous one.

// Enough accelerated steps to reach machine precision at the worst accepted contraction.
constexpr int kMaxMomentSteps = 40;
// The search in the frame takes over after this many slow steps, or after one that diverges.
constexpr int kMaxSlowSteps = 3;
constexpr double kSlowContraction = 0.6;
constexpr double kDivergence = 2.0;
// Anderson's acceleration costs more than it saves below this contraction. On tiny matrices its
// allocations take longer than a step.
template <typename M>
constexpr double kWorthAccelerating = std::is_same_v<M, Jet> ? 0.015 : 0.4;
constexpr Index kMomentAndersonDepth = 6;

// Inexact evaluation: the series are truncated at a fraction of the next expected residual. The
// first steps have only a guess of the contraction, at most this, and so use a smaller fraction.
constexpr double kGuessedContraction = 0.03;
constexpr int kGuessingSteps = 2;
constexpr double kFractionOfGuess = 0.03;
constexpr double kFractionOfForecast = 0.3;
// The final residual is reported, so it is evaluated to this fraction of the tolerance. To save a
// step, that accuracy is used early if it costs little more, or if the expected residual is already
// near the tolerance.
constexpr double kFractionOfTolerance = 0.1;
constexpr double kHardlyFiner = 3.0;
constexpr double kNearlyConverged = 10.0;
// A residual within this factor of the series' error says nothing about progress.
constexpr double kWithinTruncation = 4.0;

// The scale diverges towards a conjugate point, and amplifies rounding errors. This bounds its
// Frobenius norm per column.
constexpr double kMaxScalePerColumn = 30.0;
// Past this norm of the generator, the scale magnifies the residual noticeably: BᵀB is not quite
// S, and Exp moves by half the difference.
constexpr double kMagnifyingRadius = 1.5;

/// The numbers of a jet or of a tiny matrix.
template <typename M>
auto& value_of(M& m) {
  if constexpr (std::is_same_v<std::remove_const_t<M>, Jet>) {
    return m.value;
  } else {
    return m;
  }
}

/// ‖M‖_F, without the call of a kernel unless the square underflows.
template <typename M>
double norm_of_block(const M& m) {
  const double square = std::is_same_v<M, Jet> ? 0.0 : value_of(m).squaredNorm();
  return std::isnormal(square) ? std::sqrt(square) : frobenius(value_of(m));
}

/// Z⁻¹, where the lower block of Exp is B·Z·exp(cA).
std::optional<Jet> inverse_of_scale(Jet series_sum) {
  const auto columns = static_cast<double>(series_sum.value.cols());
  return bounded_inverse(plus_identity(std::move(series_sum)), kMaxScalePerColumn * columns);
}

template <typename M>
std::optional<MomentSolution> solution_of(Equation<M>& at, const M& offset, double residual) {
  std::optional<Jet> inverted = inverse_of_scale(Jet{at.series.scale()});
  if (!inverted) {
    return std::nullopt;
  }
  const M z_inverse{std::move(inverted->value)};
  M scale = at.c == 0.0 ? z_inverse : M(at.right_offset * z_inverse + z_inverse);
  if (!at.series.is_within(kMagnifyingRadius)) {
    using moments::with_transpose;
    const M lower = with_transpose(offset, 0.0, 1.0) * offset + with_transpose(offset, 1.0, 1.0);
    const M error = with_transpose(scale, 0.0, 1.0) * (lower * scale) + at.s;
    residual = std::max(residual, 0.5 * norm_of_block(error));
  }
  // The last term corrects for the residual: the gradient of ½·distance² by V₁ is −scaleᵀ.
  const double squared_length =
      at.beta * value_of(at.a).squaredNorm() + value_of(at.s).trace() -
      2.0 * value_of(at.residual).transpose().cwiseProduct(value_of(z_inverse)).sum();
  return MomentSolution{value_of(at.a), value_of(at.s), std::move(value_of(scale)), residual,
                        squared_length};
}

template <typename M>
std::optional<MomentSolution> iterate_moments(const M& offset, double beta, double tolerance,
                                              Budget& budget) {
  M unknowns = Equation<M>::start(offset);
  std::optional<Anderson> anderson;
  const double finest = kFractionOfTolerance * tolerance;
  const double size = norm_of_block(offset);
  const double mean_square = size * size / static_cast<double>(value_of(offset).rows());
  double contraction = std::min(kGuessedContraction, mean_square);
  double expected = size * contraction;
  double previous = 2.0 * size + tolerance;
  int slow_steps = 0;
  for (int iteration = 0; iteration < kMaxMomentSteps && budget.spend(); ++iteration) {
    const double needed = (iteration < kGuessingSteps ? kFractionOfGuess : kFractionOfForecast) *
                          contraction * expected;
    const bool maybe_last =
        needed <= kHardlyFiner * finest || expected <= kNearlyConverged * tolerance;
    const double accuracy = maybe_last ? finest : needed;
    Equation<M> at(offset, unknowns, beta, accuracy);
    const double residual = norm_of_block(at.residual);
    if (!(residual <= kDivergence * previous) || !at.series.converges()) {
      break;
    }
    if (residual <= tolerance && maybe_last) {
      std::optional<MomentSolution> found = solution_of(at, offset, residual);
      if (!found || found->residual <= tolerance) {
        return found;
      }
    }
    const bool progresses = residual <= kSlowContraction * previous ||
                            (!maybe_last && residual <= kWithinTruncation * accuracy);
    if (!progresses && ++slow_steps == kMaxSlowSteps) {
      break;
    }
    contraction =
        iteration == 0 ? std::min(kGuessedContraction, residual / size) : residual / previous;
    expected = residual * contraction;
    previous = residual;
    if (!anderson && contraction > kWorthAccelerating<M>) {
      anderson.emplace(kMomentAndersonDepth);
    }
    M step = at.correction(at.residual);
    unknowns = anderson ? M{anderson->next(value_of(unknowns), std::move(value_of(step)))}
                        : M(std::move(step) + unknowns);
  }
  return std::nullopt;
}

}  // namespace

std::optional<MomentSolution> solve_by_moments(const Matrix& offset, double beta, double tolerance,
                                               Budget& budget) {
  const auto iterate = [&](const auto& m) { return iterate_moments(m, beta, tolerance, budget); };
  return is_tiny(offset) ? with_tiny(offset, iterate) : iterate(Jet{offset});
}

std::optional<Blocks> differentiate_moments(const Jet& offset, const MomentSolution& solution,
                                            double beta) {
  // Solve to machine precision; GMRES needs no more steps for that than the iteration took.
  constexpr double kAccuracy = 1e-16;
  constexpr double kKrylovResidual = 1e-15;
  // Near a conjugate point two digits are lost; beyond that, use the derivative in the frame.
  constexpr double kAcceptedResidual = 1e-13;
  constexpr double kMaxAmplification = 100.0;
  const Jet fixed_offset{offset.value};
  const Matrix unknowns = solution.a - 0.5 * solution.s;
  const Equation<Jet> at(fixed_offset, {unknowns}, beta, kAccuracy);
  const auto moved_by = [&](const Matrix& error) {
    return Equation<Jet>(fixed_offset, {unknowns, at.correction({error}).value}, beta, kAccuracy);
  };
  const auto jacobian = [&](const Matrix& error) -> Matrix {
    return -moved_by(error).residual.slope;
  };
  const Matrix wanted = product(offset.slope, plus_identity(at.right_offset.value));
  Equation<Jet> moved =
      moved_by(gmres(jacobian, wanted, kKrylovResidual, kMaxMomentSteps).solution);
  const double size = frobenius(wanted);
  const std::optional<Jet> z_inverse = inverse_of_scale(moved.series.scale());
  if (!z_inverse || !(frobenius(moved.residual.slope + wanted) <= kAcceptedResidual * size)) {
    return std::nullopt;
  }
  Jet scale = plus_identity(moved.right_offset) * *z_inverse;
  if (frobenius(scale.slope) + frobenius(moved.a.slope - 0.5 * moved.s.slope) >
      kMaxAmplification * size) {
    return std::nullopt;
  }
  return Blocks{moved.a, std::move(scale)};
}

}  // namespace stiefel::detail
