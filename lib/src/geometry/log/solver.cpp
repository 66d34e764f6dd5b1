#include "geometry/log/solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/arguments.hpp"
#include "geometry/frame_tangent.hpp"
#include "geometry/local_qr_basis.hpp"
#include "geometry/log/certificate.hpp"
#include "geometry/log/local_solvers.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

void require_log_options(const InputSpan& from, const LogOptions& options) {
  if (!(options.tolerance >= 0.0) || options.max_iterations < 1 || options.extra_starts < 0) {
    throw InvalidArgument(
        "Log needs a tolerance and extra_starts that are not negative, and max_iterations ≥ 1");
  }
  if (!(options.time_limit >= 0.0)) {
    throw InvalidArgument("Log's time limit must not be negative, but is " +
                          show(options.time_limit));
  }
  if (options.guess.size() != 0) {
    require_tangent(from, options.guess, "the guess");
  }
}

/// Log for p = 1, where the manifold is a sphere. Returns nothing if V is close to −U.
std::optional<MomentSolution> solve_on_sphere(const InputSpan& from, const InputSpan& to,
                                              double cosine, double tolerance) {
  const double sine = frobenius(add(to, from, -cosine));
  const double ratio = arc_over_sine(sine, cosine);
  const double residual = std::abs(std::hypot(sine, cosine) - 1.0);
  if (std::isnan(ratio) || residual > tolerance) {
    return std::nullopt;
  }
  const double square = std::pow(ratio * sine, 2);
  return MomentSolution{Matrix::Zero(1, 1), Matrix::Constant(1, 1, square),
                        Matrix::Constant(1, 1, ratio), residual, square};
}

/// The derivative of Log at the point whose Log is `tangent`.
Matrix derivative_in_frame(const InputSpan& from, const InputSpan& tangent,
                           const InputSpan& velocity, double beta) {
  // GMRES runs to nearly machine precision. A residual that stays far above that, or a solution so
  // large that it has lost six digits, means that the Jacobian is numerically singular.
  constexpr double kWantedResidual = 1e-14;
  constexpr double kSingularResidual = 1e-10;
  constexpr double kMaxAmplification = 1e6;
  LocalQrBasis frame(from, {&tangent, &velocity});
  const Matrix wanted = frame.coordinates(1);
  const GmresResult solved =
      solve_jacobian(frame_tangent(frame.coordinates(0)), wanted, beta, kWantedResidual);
  if (!(solved.residual < kSingularResidual) ||
      frobenius(solved.solution) > kMaxAmplification * frobenius(wanted)) {
    throw DomainError(DomainError::Reason::conjugate_point,
                      "the second point is conjugate to the first, or too nearly so, and Log has "
                      "no derivative there");
  }
  return std::move(frame).expand(solved.solution);
}

}  // namespace

LogSolver::LogSolver(const InputSpan& from, const InputSpan& to, double beta,
                     const LogOptions& options, bool wants_tangent)
    : from_(from), to_(to), beta_(beta) {
  require_beta(beta);
  require_point(from, "the first point");
  require_other_point(from, to, "the second point");
  require_log_options(from, options);
  Budget budget(options);
  budget.checkpoint();

  // Below this ‖V − U‖_F, UᵀV − I loses a digit to cancellation, so it is formed from V − U.
  constexpr double kCloseChord = 0.1;
  offset_ = plus_identity(overlap_of(from, to), -1.0);
  double chord = std::sqrt(std::max(0.0, -2.0 * offset_.trace()));
  if (chord < kCloseChord) {
    difference_ = add(to, from, -1.0);
    offset_ = overlap_of(from, difference_);
    chord = frobenius(difference_);
  }
  if (from.rows() == from.cols()) {
    solve_on_group();
  } else if (!solve_on_blocks(residual_tolerance(options, from.cols(), chord), budget)) {
    blocks_.reset();
    result_ = search_geodesic(from, to, beta, options, wants_tangent, budget);
  }
  result_.iterations = budget.progress.iterations;
  result_.within_injectivity_radius =
      is_within_injectivity_radius(result_.length, from.rows(), from.cols(), beta);
}

/// On O(n), the matrix logarithm is a shortest geodesic, even where it is not the only one.
void LogSolver::solve_on_group() {
  const Matrix rotation = plus_identity(offset_);
  blocks_ = MomentSolution{.a = shortest_log_rotation(rotation)};
  const Index p = rotation.cols();
  const double length = std::sqrt(beta_) * frobenius(blocks_->a);
  // The logarithm of small angles is accurate to rounding, so if the rotation is orthogonal to
  // rounding, its defect is the residual. That saves an exponential.
  constexpr double kSmallAngle = 1.0;
  const double defect = 0.5 * identity_defect(gram(rotation));
  const bool is_exact = defect <= residual_tolerance({.tolerance = 0.0}, p, 1.0) &&
                        (p <= kSmallRotationOrder || norm_estimate(blocks_->a) <= kSmallAngle);
  result_ = {.length = length,
             .residual = is_exact ? defect : frobenius(exp_skew(blocks_->a) - rotation),
             .certified = is_within_injectivity_radius(length, p, p, beta_) ||
                          certify(blocks_->a, Matrix::Zero(p, p), length, p, beta_).certified,
             .lower_bound = length,
             .stage = LogStage::rotation_group};
}

/// Solves for A and S = BᵀB from UᵀV alone. Returns whether the geodesic is proven shortest.
bool LogSolver::solve_on_blocks(double tolerance, Budget& budget) {
  blocks_ = !is_close() && from_.cols() == 1
                ? solve_on_sphere(from_, to_, 1.0 + offset_(0, 0), tolerance)
                : solve_by_moments(offset_, beta_, tolerance, budget);
  if (!blocks_) {
    return false;
  }
  result_.residual = blocks_->residual;
  result_.length = result_.lower_bound = is_close()
                                             ? length_between_close_points()
                                             : std::sqrt(std::max(0.0, blocks_->squared_length));
  result_.certified =
      certify(blocks_->a, blocks_->s, result_.length, from_.rows(), beta_).certified;
  return result_.certified;
}

/// BᵀB is known to an absolute 1e-16 only, so for a short tangent it is formed again, from V − U.
double LogSolver::length_between_close_points() const {
  const int exponent = excess_exponent(difference_);
  const auto square = [&](const Matrix& m) {
    return exponent == 0 ? gram(m) : gram(times_power_of_two(m, -exponent));
  };
  const Matrix normal_gram = square(difference_) - square(offset_);
  const double normal =
      std::sqrt(std::max(0.0, dot(blocks_->scale, product(normal_gram, blocks_->scale))));
  return std::hypot(std::sqrt(beta_) * frobenius(blocks_->a), std::ldexp(normal, exponent));
}

Matrix LogSolver::tangent_from_blocks(const OutputSpan* out) const {
  Blocks blocks{{blocks_->a}, {blocks_->scale}};
  return is_close()
             ? assemble_tall(std::move(blocks), {offset_}, from_, difference_, nullptr, out)
             : assemble_tall(std::move(blocks), {plus_identity(offset_)}, from_, to_, nullptr, out);
}

LogResult LogSolver::with_tangent(const OutputSpan* out) && {
  result_.tangent = blocks_ ? tangent_from_blocks(out) : deliver(std::move(result_.tangent), out);
  return std::move(result_);
}

/// Returns nothing near a conjugate point. derivative_in_frame then decides if a derivative exists.
std::optional<Blocks> LogSolver::differentiate_blocks(const Jet& offset) const {
  if (from_.rows() != from_.cols()) {
    return differentiate_moments(offset, *blocks_, beta_);
  }
  if (!result_.certified) {
    return std::nullopt;
  }
  constexpr double kMaxAmplification = 100.0;
  Jet log = log_rotation(plus_identity(offset));
  return frobenius(log.slope) <= kMaxAmplification * frobenius(offset.slope)
             ? std::optional(Blocks{std::move(log), {}})
             : std::nullopt;
}

Matrix LogSolver::derivative(const InputSpan& velocity, const OutputSpan* out) const {
  require_tangent(to_, velocity, "the velocity");
  return at_moderate_scale(velocity, out, [&](const InputSpan& moderate, const OutputSpan* place) {
    if (!blocks_) {
      return deliver(derivative_in_frame(from_, result_.tangent, moderate, beta_), place);
    }
    const Jet offset{offset_, overlap_of(from_, moderate)};
    if (std::optional<Blocks> blocks = differentiate_blocks(offset)) {
      const Operand direction(moderate);
      return assemble_tall(std::move(*blocks), plus_identity(offset), from_, to_, &direction,
                           place);
    }
    return deliver(derivative_in_frame(from_, tangent_from_blocks(nullptr), moderate, beta_),
                   place);
  });
}

}  // namespace stiefel::detail
