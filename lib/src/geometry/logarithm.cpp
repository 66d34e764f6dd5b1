#include "stiefel/geometry/logarithm.hpp"

#include <array>
#include <cmath>

#include "geometry/arguments.hpp"
#include "geometry/frame_tangent.hpp"
#include "geometry/local_qr_basis.hpp"
#include "geometry/log/certificate.hpp"
#include "geometry/log/lower_bound.hpp"
#include "geometry/log/nearby.hpp"
#include "geometry/log/search.hpp"
#include "geometry/log/shooting.hpp"
#include "geometry/log/with_derivative.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "stiefel/geometry/span_maps.hpp"
#include "stiefel/linalg/polar.hpp"

namespace stiefel {
namespace {

void check_log_arguments(const InputSpan& from, const InputSpan& to, double beta,
                         const LogOptions& options) {
  detail::require_beta(beta);
  detail::require_point(from, "the first point");
  detail::require_other_point(from, to, "the second point");
  if (!(options.tolerance >= 0.0) || options.max_iterations < 1 || options.extra_starts < 0) {
    throw InvalidArgument(
        "Log needs a tolerance and extra_starts that are not negative, and max_iterations ≥ 1");
  }
  if (!(options.time_limit >= 0.0)) {
    throw InvalidArgument("Log's time limit must not be negative, but is " +
                          detail::show(options.time_limit));
  }
  if (options.guess.size() != 0) {
    detail::require_tangent(from, options.guess, "the guess");
  }
}

/// The target's coordinates, made orthonormal to rounding so that a geodesic can reach them.
Matrix frame_target(const detail::LocalQrBasis& frame) {
  return polar(frame.coordinates(0)).orthonormal;
}

/// An order on the points of one manifold, by the first entry in which they differ.
bool comes_before(const InputSpan& first, const InputSpan& second) {
  for (Index j = 0; j < first.cols(); ++j) {
    for (Index i = 0; i < first.rows(); ++i) {
      if (first(i, j) != second(i, j)) {
        return first(i, j) > second(i, j);
      }
    }
  }
  return false;
}

/// The geodesic found depends on the end from which the search starts. So the two points are put
/// into a canonical order, which makes dist(U, V) equal dist(V, U).
LogResult distant_log(const InputSpan& from, const InputSpan& to, double beta,
                      const LogOptions& options, bool with_tangent, detail::Budget& budget) {
  const InputSpan guess = options.guess;
  const bool has_guess = guess.size() != 0;
  const bool backwards = !has_guess && comes_before(to, from);
  detail::LocalQrBasis frame(backwards ? to : from,
                             {backwards ? &from : &to, has_guess ? &guess : nullptr});
  // A safety factor on the tolerance, since reversing a geodesic changes its residual slightly.
  constexpr double kRoomForReversal = 0.5;
  const detail::SearchProblem problem{
      .target = frame_target(frame),
      .guess = has_guess ? detail::frame_tangent(frame.coordinates(1)) : Matrix(),
      .n = from.rows(),
      .beta = beta,
      .tolerance = kRoomForReversal * detail::residual_tolerance(options, from.cols(), 1.0),
      .extra_starts = options.extra_starts};
  auto [geodesic, certified, lower_bound, stage] = detail::search_geodesic(problem, budget);
  if (backwards && with_tangent) {
    constexpr double kLargestReversedResidual = 1e-9;
    geodesic = detail::reversed(geodesic, problem.target, beta);
    if (!(geodesic.residual <= std::max(kLargestReversedResidual, 100 * options.tolerance))) {
      throw ConvergenceError("Log's tangent would miss by " + detail::show(geodesic.residual) +
                             ", as β is too far outside the tested range");
    }
  }
  return {.tangent = with_tangent ? std::move(frame).expand(geodesic.tangent) : Matrix(),
          .length = geodesic.length,
          .residual = geodesic.residual,
          .certified = certified,
          .lower_bound = lower_bound,
          .stage = stage};
}

/// The derivative of Log at the point whose Log is `tangent`.
Matrix derivative_in_frame(const InputSpan& from, const InputSpan& tangent,
                           const InputSpan& velocity, double beta) {
  // GMRES runs to nearly machine precision. A residual that stays far above that, or a solution so
  // large that it has lost six digits, means that the Jacobian is numerically singular.
  constexpr double kWantedResidual = 1e-14;
  constexpr double kSingularResidual = 1e-10;
  constexpr double kLargestGain = 1e6;
  detail::LocalQrBasis frame(from, {&tangent, &velocity});
  const Matrix wanted = frame.coordinates(1);
  const detail::GmresResult solved = detail::solve_jacobian(
      detail::frame_tangent(frame.coordinates(0)), wanted, beta, kWantedResidual);
  if (!(solved.residual < kSingularResidual) ||
      detail::frobenius(solved.solution) > kLargestGain * detail::frobenius(wanted)) {
    throw DomainError(DomainError::Reason::conjugate_point,
                      "the second point is conjugate to the first, or too nearly so, and Log has "
                      "no derivative there");
  }
  return std::move(frame).expand(solved.solution);
}

/// One Log, kept for its derivative. The arguments must be valid, and outlive it.
class LogSolve {
 public:
  enum class Wanted { length, tangent };

  LogSolve(const InputSpan& from, const InputSpan& to, double beta, const LogOptions& options,
           Wanted wanted)
      : from_(from), beta_(beta), nearby_(from, to) {
    detail::Budget budget(options);
    std::optional<LogResult> near = nearby_.solve(beta, options, budget);
    is_nearby_ = near.has_value();
    result_ = near ? std::move(*near)
                   : distant_log(from, to, beta, options, wanted == Wanted::tangent, budget);
    result_.iterations = budget.iterations();
    result_.within_injectivity_radius =
        detail::is_within_injectivity_radius(result_.length, from.rows(), from.cols(), beta);
  }

  LogResult without_tangent() && { return std::move(result_); }

  /// For this and the next, the tangent must have been wanted; `out` is as in linalg/tall.hpp.
  LogResult with_tangent(const OutputSpan* out = nullptr) && {
    result_.tangent =
        is_nearby_ ? nearby_.tangent(out) : detail::deliver(std::move(result_.tangent), out);
    return std::move(result_);
  }

  Matrix derivative(const InputSpan& velocity, const OutputSpan* out = nullptr) const {
    const auto linear = [&](const InputSpan& moderate, const OutputSpan* place) {
      if (auto slope = is_nearby_ ? nearby_.derivative(moderate, beta_, place) : std::nullopt) {
        return std::move(*slope);
      }
      return detail::deliver(is_nearby_
                                 ? derivative_in_frame(from_, nearby_.tangent(), moderate, beta_)
                                 : derivative_in_frame(from_, result_.tangent, moderate, beta_),
                             place);
    };
    return detail::at_moderate_scale(velocity, out, linear);
  }

 private:
  const InputSpan& from_;
  double beta_;
  detail::NearbyLog nearby_;
  bool is_nearby_ = false;
  LogResult result_;
};

LogSolve solve_for_derivative(const InputSpan& from, const InputSpan& to, const InputSpan& velocity,
                              double beta) {
  check_log_arguments(from, to, beta, {});
  detail::require_tangent(to, velocity, "the velocity");
  return {from, to, beta, {}, LogSolve::Wanted::tangent};
}

}  // namespace

std::string_view stage_name(LogStage stage) {
  constexpr std::array kNames{"blocks",    "rotation_group", "guess",         "shooting",
                              "near_flip", "descent",        "straightening", "restarts"};
  return kNames.at(static_cast<std::size_t>(stage));
}

LogResult logarithm(MatrixView from, MatrixView to, double beta, const LogOptions& options) {
  check_log_arguments(from, to, beta, options);
  return LogSolve(from, to, beta, options, LogSolve::Wanted::tangent).with_tangent();
}

LogResult logarithm_into(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                         double beta, const LogOptions& options) {
  check_log_arguments(from, to, beta, options);
  const bool wants_tangent = out.rows() != 0 || out.cols() != 0;
  if (wants_tangent) {
    detail::require_buffer(out, from);
  }
  return wants_tangent
             ? LogSolve(from, to, beta, options, LogSolve::Wanted::tangent).with_tangent(&out)
             : LogSolve(from, to, beta, options, LogSolve::Wanted::length).without_tangent();
}

double distance(MatrixView from, MatrixView to, double beta) {
  return logarithm_into({}, from, to, beta).length;
}

double distance_lower_bound(MatrixView from, MatrixView to, double beta) {
  check_log_arguments(from, to, beta, {});
  // The chord is a lower bound on the length, and is more accurate than arccos for close points.
  constexpr double kShortChord = 1e-3;
  const double chord = detail::frobenius(detail::add(to, from, -1.0));
  if (chord < kShortChord) {
    return std::min(1.0, std::sqrt(beta)) * chord;
  }
  return detail::lower_bound_to(frame_target(detail::LocalQrBasis(from, {&to})), beta);
}

Matrix logarithm_derivative(MatrixView from, MatrixView to, MatrixView velocity, double beta) {
  return solve_for_derivative(from, to, velocity, beta).derivative(velocity);
}

void logarithm_derivative_into(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                               const InputSpan& velocity, double beta) {
  detail::require_buffer(out, from);
  solve_for_derivative(from, to, velocity, beta).derivative(velocity, &out);
}

detail::LogWithDerivative detail::logarithm_with_derivative(const InputSpan& from,
                                                            const InputSpan& to,
                                                            const InputSpan& velocity,
                                                            double beta) {
  LogSolve solve = solve_for_derivative(from, to, velocity, beta);
  Matrix derivative = solve.derivative(velocity);
  return {std::move(solve).with_tangent(), std::move(derivative)};
}

}  // namespace stiefel
