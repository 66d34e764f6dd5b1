#include "geometry/log/nearby.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "geometry/log/certificate.hpp"
#include "geometry/log/known_curves.hpp"
#include "geometry/log/lower_bound.hpp"
#include "linalg/dense.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

// Below this chord, UᵀV − I loses a digit to cancellation, so V₁ − I is formed from V − U.
constexpr double kCloseChord = 0.1;

/// Empty near a conjugate point, where the caller falls back to the derivative in the frame.
std::optional<Blocks> differentiate_on_group(const Jet& rotation) {
  constexpr double kLargestGain = 100.0;
  try {
    Jet log = log_rotation(rotation);
    if (frobenius(log.slope) <= kLargestGain * frobenius(rotation.slope)) {
      return Blocks{std::move(log), {}};
    }
    return std::nullopt;
  } catch (const DomainError&) {
    return std::nullopt;
  }
}

/// Log on a sphere of any dimension. Nothing near the antipode.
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

}  // namespace

double arc_over_sine(double sine, double cosine) {
  constexpr double kNearestToAntipode = 0.1;
  if (cosine < 0.0 && sine < kNearestToAntipode) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  return std::atan2(sine, cosine) / sine;
}

NearbyLog::NearbyLog(const InputSpan& from, const InputSpan& to)
    : from_(from),
      to_(to),
      offset_(plus_identity(overlap_of(from, to), -1.0)),
      chord_(std::sqrt(std::max(0.0, -2.0 * offset_.trace()))) {
  if (chord_ < kCloseChord) {
    difference_ = add(to, from, -1.0);
    offset_ = overlap_of(from, difference_);
    chord_ = frobenius(difference_);
  }
}

std::optional<LogResult> NearbyLog::solve(double beta, const LogOptions& options, Budget& budget) {
  const Index n = from_.rows();
  const Index p = from_.cols();
  const double tolerance = residual_tolerance(options, p, chord_);
  budget.checkpoint();
  if (!is_close() && n == p) {  // on O(n), Log has a closed form
    return solve_on_group(beta, tolerance);
  }
  std::optional<MomentSolution> found =
      !is_close() && p == 1 ? solve_on_sphere(from_, to_, 1.0 + offset_(0, 0), tolerance)
                            : solve_by_moments(offset_, beta, tolerance, budget);
  if (!found) {
    return std::nullopt;
  }
  LogResult result{.residual = found->residual};
  result.length = result.lower_bound =
      is_close() ? close_length(*found, beta) : std::sqrt(std::max(0.0, found->squared_length));
  const GeodesicCertificate certificate = certify(found->a, found->s, result.length, n, beta);
  result.certified = certificate.certified;
  if (!result.certified) {
    const Matrix overlap = plus_identity(offset_);
    if (options.extra_starts > 0 || options.guess.size() != 0 ||
        !is_short_of_known_rivals(found->a, found->s, beta) ||
        result.length > (1.0 + kSameLength) * quasi_geodesic_length(overlap, beta)) {
      return std::nullopt;
    }
    result.lower_bound = settled_lower_bound(
        std::max(certificate.lower_bound, lower_bound_from_overlap(overlap, beta)), result.length);
  }
  solution_ = std::move(*found);
  return result;
}

std::optional<LogResult> NearbyLog::solve_on_group(double beta, double tolerance) {
  const Matrix rotation = plus_identity(offset_);
  solution_.a = shortest_log_rotation(rotation);
  const double length = std::sqrt(beta) * frobenius(solution_.a);
  const double residual = frobenius(exp_skew(solution_.a) - rotation);
  const Index p = rotation.cols();
  if (!(residual <= tolerance) ||
      !certify(solution_.a, Matrix::Zero(p, p), length, p, beta).certified) {
    return std::nullopt;
  }
  return LogResult{.length = length,
                   .residual = residual,
                   .certified = true,
                   .lower_bound = length,
                   .stage = LogStage::rotation_group};
}

/// S is known to an absolute 1e-16 only, so for a short tangent it is formed again, from V − U.
double NearbyLog::close_length(const MomentSolution& found, double beta) const {
  constexpr double kSafelySquared = 1e-100;
  const int exponent = chord_ < kSafelySquared ? excess_exponent(difference_) : 0;
  const auto square = [&](const Matrix& m) {
    return exponent == 0 ? gram(m) : gram(times_power_of_two(m, -exponent));
  };
  const Matrix lower = square(difference_) - square(offset_);
  const double normal = std::sqrt(std::max(0.0, dot(found.scale, product(lower, found.scale))));
  return std::hypot(std::sqrt(beta) * frobenius(found.a), std::ldexp(normal, exponent));
}

Matrix NearbyLog::tangent(const OutputSpan* out) const {
  Blocks blocks{{solution_.a}, {solution_.scale}};
  return is_close()
             ? assemble_tall(std::move(blocks), {offset_}, from_, difference_, nullptr, out)
             : assemble_tall(std::move(blocks), {plus_identity(offset_)}, from_, to_, nullptr, out);
}

std::optional<Matrix> NearbyLog::derivative(const InputSpan& velocity, double beta,
                                            const OutputSpan* out) const {
  const Jet overlap{plus_identity(offset_), overlap_of(from_, velocity)};
  std::optional<Blocks> blocks =
      from_.rows() == from_.cols() ? differentiate_on_group(overlap)
                                   : differentiate_moments(offset_, overlap.slope, solution_, beta);
  if (!blocks) {
    return std::nullopt;
  }
  const Operand direction(velocity);
  return assemble_tall(std::move(*blocks), overlap, from_, to_, &direction, out);
}

}  // namespace stiefel::detail
