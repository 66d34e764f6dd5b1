#include "linalg/lanes/functions.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/checks.hpp"
#include "linalg/rotation_series.hpp"

namespace stiefel::detail::lanes {
namespace {

constexpr double kLargestLaneInverse = 1e3;

/// Newton's iterations converge quadratically, so after a step of this squared size they are done.
constexpr double kLastNewtonStep = 1e-16;
constexpr int kMostNewtonSteps = 12;

/// θ/sin θ needs so many terms for a right angle.
constexpr std::size_t kMostLaneTerms = 57;

/// Within this of a half turn, log R = 2 log √R would lose more than a digit.
constexpr double kRoomToHalfTurn = 0.2;

Lanes unchecked_inverse(const Lanes& m) {
  Lanes out(m.cols(), m.cols(), m.width());
  m.algebra().invert(m.width(), out.data(), m.data());
  if (m.slope() != nullptr) {
    out.set_slope(-1.0 * (out * *m.slope() * out));
  }
  return out;
}

Lanes declined_if_larger(Lanes m, double norm) {
  const LaneNumbers squares = squared_norms(m);
  return declined_past(std::move(m), squares, norm * norm);
}

std::pair<Lanes, Lanes> triangles_of(const Lanes& m) {
  Lanes lower(m.cols(), m.cols(), m.width());
  Lanes upper(m.cols(), m.cols(), m.width());
  m.algebra().triangles(m.width(), lower.data(), upper.data(), m.data());
  if (m.slope() != nullptr) {
    const Lanes both =
        overlap_of(unchecked_inverse(transpose(lower)), *m.slope()) * unchecked_inverse(upper);
    const Lanes half = upper_half(both);
    lower.set_slope(lower * (both - half));
    upper.set_slope(half * upper);
  }
  return {std::move(lower), std::move(upper)};
}

/// Newton's X ← (γX + op(X⁻¹)/γ)/2 with Frobenius scaling, for the polar factor or the sign. Each
/// item stops by itself. `follow(X⁻¹, γ/2, 1/2γ, which items move)` sees every step.
template <typename Follow>
Lanes newton_mean(Lanes x, bool transposes, const Follow& follow) {
  const auto advance = [&](const Lanes& inverted, const LaneNumbers& active) {
    const LaneNumbers own = 0.5 * (squared_norms(inverted) / squared_norms(x)).sqrt().sqrt();
    const LaneNumbers other = 0.25 / own;
    const Lanes next = own * x + (transposes ? other * transpose(inverted) : other * inverted);
    follow(inverted, own, other, active);
    LaneNumbers change = squared_norms(next - x);
    assign_where(x, active, next);
    return change;
  };
  LaneNumbers active = LaneNumbers::Ones(x.width());
  for (int step = 0; step < kMostNewtonSteps && (active > 0.0).any(); ++step) {
    const LaneNumbers change = advance(step == 0 ? inverse(x) : unchecked_inverse(x), active);
    active = (active > 0.0).select(change - kLastNewtonStep, active);
  }
  if (x.slope() != nullptr) {  // which converges one step after the value
    advance(unchecked_inverse(x), LaneNumbers::Ones(x.width()));
  }
  return declined_past(std::move(x), active, 0.0);
}

Lanes polar_factor(const Lanes& m) {
  return newton_mean(m, true, [](const auto&...) {});
}

/// Neither solver is stable near the edge of its domain, so the residual decides.
Lanes checked_stretch(const Lanes& m, Lanes x) {
  constexpr double kLargestStretch = 30.0;
  constexpr double kResidual = 8.0 * kEpsilon;
  const LaneNumbers misses =
      squared_norms(with_transpose(m * x, 1.0, 1.0, -2.0)) / squared_norms(x);
  return declined_if_larger(declined_past(std::move(x), misses, kResidual * kResidual),
                            kLargestStretch);
}

}  // namespace

Lanes inverse(const Lanes& m) {
  return declined_if_larger(unchecked_inverse(m), kLargestLaneInverse);
}

Lanes cholesky(const Lanes& s) { return triangles_of(s).second; }

Lanes inverse_sqrt(const Lanes& s) {
  // If S = RᵀR, then R⁻¹ = S^(−1/2)·Q is a polar decomposition.
  const Lanes root = inverse(cholesky(s));
  return symmetric_part(root * transpose(polar_factor(root)));
}

PolarFactors<Lanes> polar(const Lanes& m) {
  Lanes factor = polar_factor(m);
  Lanes stretch = symmetric_part(overlap_of(factor, m));
  return {std::move(factor), std::move(stretch)};
}

Lanes orthonormal_factor(const Lanes& m) {
  constexpr double kSafeRange = 1e200;
  const LaneNumbers squares = squared_norms(m);
  const Lanes unit = declined_past(LaneNumbers(squares.sqrt().inverse()) * m,
                                   squares + squares.inverse(), kSafeRange);
  if (m.rows() == m.cols()) {
    return polar_factor(unit);
  }
  // The second pass restores the orthonormality that squaring costs the first.
  const Lanes rough = unit * inverse(cholesky(gram(unit)));
  const Lanes basis = rough * with_transpose(gram(rough), -0.5, 0.0, 1.5);
  return basis * polar_factor(overlap_of(basis, unit));
}

Lanes lyapunov_stretch(const Lanes& m) {
  // Roberts's method: the solution is a block of the sign of [M, 2I; 0, −Mᵀ].
  Lanes block = with_transpose(m, 0.0, 0.0, 1.0);
  const Lanes sign = newton_mean(m, false,
                                 [&](const Lanes& inverted, const LaneNumbers& own,
                                     const LaneNumbers& other, const LaneNumbers& active) {
                                   const Lanes moved = inverted * block * transpose(inverted);
                                   assign_where(block, active, own * block + other * moved);
                                 });
  return checked_stretch(
      m, declined_past(symmetric_part(block), squared_norms(plus_identity(sign, -1.0)), 1.0));
}

Lanes triangular_lyapunov_stretch(const Lanes& m) {
  // With M = LT, the triangle Y = TRL⁻ᵀ has Y + Yᵀ = 2L⁻¹L⁻ᵀ.
  const auto [lower, upper] = triangles_of(m);
  const Lanes turned = transpose(lower);
  const Lanes half = upper_half(2.0 * gram(unchecked_inverse(turned)));
  return checked_stretch(m, unchecked_inverse(upper) * half * turned);
}

LaneSeries::LaneSeries(Lanes x, double /*radius*/)
    : x_(std::move(x)), sixteenth_powers_(squared_norms(gram(gram(gram(x_))))) {}

Lanes LaneSeries::sum(Series series) const {
  const Series terms = series.first(std::min(series.size(), kMostLaneTerms));
  Lanes out(x_.cols(), x_.cols(), x_.width());
  if (x_.slope() == nullptr) {
    x_.algebra().polynomial(x_.width(), out.data(), x_.data(), terms.data(), std::ssize(terms));
  } else {
    out = 0.0 * x_;
    for (std::size_t k = terms.size(); k-- > 0;) {
      out = with_transpose(out * x_, 0.5, 0.5, terms[k]);
    }
  }
  return declined_past(std::move(out), sixteenth_powers_,
                       std::pow(PowerSeries::kTolerance / std::abs(terms.back()),
                                16.0 / static_cast<double>(terms.size() - 1)));
}

LaneNumbers norm_bounds(const Lanes& m) {
  return squared_norms(gram(gram(m))).sqrt().sqrt().sqrt();
}

LaneNumbers shrink_factor(const LaneNumbers& lengths, double limit) {
  LaneNumbers factors = LaneNumbers::Ones(lengths.size());
  for (Index lane = all_within(lengths, limit) ? lengths.size() : 0; lane < lengths.size();
       ++lane) {
    factors[lane] = detail::shrink_factor(lengths[lane], limit);
  }
  return factors;
}

LaneNumbers generator_norms(const Lanes& c, const Lanes& s) {
  LaneNumbers rough = (0.5 * squared_norms(c) + traces(s).abs()).sqrt();
  if (all_within(rough, kLongestLaneGenerator)) {
    return rough;
  }
  // The norm of the 2×2 matrix of the blocks' norms.
  const LaneNumbers half = 0.5 * norm_bounds(c);
  return rough.min(half + (half * half + norm_bounds(s)).sqrt());
}

std::pair<Lanes, Lanes> moment_sums(const Lanes& c, const Lanes& s) {
  constexpr Size kDegree = 27;
  Lanes top(c.cols(), c.cols(), c.width());
  Lanes scale(c.cols(), c.cols(), c.width());
  if (c.slope() == nullptr) {
    c.algebra().moment_sums(c.width(), top.data(), scale.data(), c.data(), s.data(),
                            kInverseFactorials.data(), kDegree);
  } else {
    // Horner's rule for (exp(G) − I)E, where G·[X; BY] = [CX − SY; BX].
    top = 0.0 * c;
    scale = 0.0 * c;
    for (Size k = kDegree + 1; k >= 1; --k) {
      const double weight = 1.0 / static_cast<double>(k);
      const Lanes whole = plus_identity(top);
      top = plus_product(weight * (c * whole), -weight, s, scale);
      scale = weight * whole;
    }
    scale = plus_identity(scale, -1.0);
  }
  return {declined_past(std::move(top), generator_norms(c, s), kLongestLaneGenerator),
          std::move(scale)};
}

Lanes exp_skew_minus_identity(const Lanes& a) {
  // This is SCA + (SA)²/2, with the cosine C and the sinc S of half the angles. Up to order 3 there
  // is one angle, and they are plain numbers.
  const bool has_one_angle = a.cols() <= kSmallRotationOrder && a.slope() == nullptr;
  constexpr double kLongestSummedAngle = 5.0;
  const LaneNumbers squares = 0.5 * squared_norms(a);
  if (LaneNumbers step = shrink_factor(squares.sqrt(), kLongestSummedAngle);
      step.minCoeff() < 1.0) {
    const LaneNumbers is_squared = 1.0 - step;
    Lanes offset = exp_skew_minus_identity(step * a);
    for (; step.minCoeff() < 1.0; step *= 2.0) {
      assign_where(offset, 1.0 - step, plus_product(2.0 * offset, 1.0, offset, offset));
    }
    // One Newton–Schulz step, as squaring magnifies the defect.
    const Lanes defect = gram(offset) + with_transpose(offset, 1.0, 1.0);
    assign_where(offset, is_squared, plus_product(offset, -0.5, plus_identity(offset), defect));
    return offset;
  }
  const LaneSeries square(has_one_angle ? Lanes(-0.25 * squares) : -0.25 * gram(a));
  const Lanes sinc = square.sum(sinhc_sqrt_series());
  const Lanes cosine = plus_identity(square.sum(cosh_sqrt_minus_one_series()));
  const auto times = [&](const Lanes& factor, const Lanes& m) {
    return has_one_angle ? traces(factor) * m : skew_part(factor * m);
  };
  const Lanes sine = times(sinc, a);
  return plus_product(times(cosine, sine), 0.5, sine, sine);
}

Lanes exp_skew(const Lanes& a) { return plus_identity(exp_skew_minus_identity(a)); }

Lanes cayley(const Lanes& a) {
  return with_transpose(inverse(with_transpose(a, -0.5, 0.5, 1.0)), 2.0, 0.0, -1.0);
}

Lanes cayley_inverse(const Lanes& r) {
  return with_transpose(inverse(plus_identity(r)), -1.0, 1.0);
}

Lanes log_rotation_from_offset(const Lanes& offset) {
  const Index p = offset.cols();
  if (p > kSmallRotationOrder || offset.slope() != nullptr) {
    // The polar factor of I + R is √R, and the other factor twice the cosine of half the angles.
    const Lanes twice_cosine = polar(plus_identity(offset, 2.0)).symmetric;
    const Lanes half_secant = declined_if_larger(inverse(twice_cosine), 1.5 / kRoomToHalfTurn);
    const LaneSeries haversine(with_transpose(twice_cosine, -0.25, 0.0, 0.5));
    return with_transpose(skew_part(offset) * half_secant * haversine.sum(angle_over_sine_series()),
                          1.0, -1.0);
  }
  Lanes log(p, p, offset.width());
  for (Index lane = 0; lane < offset.width(); ++lane) {
    SmallSquare one = SmallSquare::Zero();
    for (Index j = 0; j < p; ++j) {
      for (Index i = 0; i < p; ++i) {
        one(i, j) = offset.at(lane, i, j);
      }
    }
    one = small_log_rotation(one);
    for (Index j = 0; j < p; ++j) {
      for (Index i = 0; i < p; ++i) {
        log.at(lane, i, j) = one(i, j);
      }
    }
  }
  return log;
}

Lanes log_rotation(const Lanes& r) { return log_rotation_from_offset(plus_identity(r, -1.0)); }

}  // namespace stiefel::detail::lanes
