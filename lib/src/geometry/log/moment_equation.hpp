#pragma once

#include <cmath>
#include <utility>

#include "geometry/moment_series.hpp"
#include "geometry/tiny_moment_series.hpp"
#include "linalg/dense.hpp"
#include "linalg/lanes/functions.hpp"
#include "linalg/rotation_series.hpp"

// The equation that Log solves for near points, written once for jets, tiny matrices and lanes. As
// on lanes, a series that is out of its range gives NaN.

namespace stiefel::detail::moments {

/// Past this norm of the generator, cancellation in its series costs more than a digit.
inline constexpr double kLongestGenerator = 4.0;

/// The skew matrix factor·A, with A².
template <typename M>
struct ScaledSkew {
  double factor;
  const M& a;
  const M& square;
};

// Each type has these operations: direct·M + transposed·Mᵀ, xA + yB, the square of a skew matrix,
// the series of a generator, and exp(A) − I. Only jets gain from a low accuracy.

inline Jet with_transpose(const Jet& m, double direct, double transposed) {
  return {add_transpose(m.value, direct, transposed),
          m.moves() ? add_transpose(m.slope, direct, transposed) : Matrix()};
}

inline Jet combined(double x, const Jet& a, double y = 0.0, const Jet& b = {}) {
  const auto sum = [&](Matrix Jet::*part) { return combine({{x, &(a.*part)}, {y, &(b.*part)}}); };
  return {sum(&Jet::value), a.moves() || b.moves() ? sum(&Jet::slope) : Matrix()};
}

inline Jet skew_square(const Jet& a) { return multiply(a, a, {.symmetry = Symmetry::symmetric}); }

inline MomentSeries series_of(const ScaledSkew<Jet>& c, const Jet& s, double accuracy) {
  return {combined(c.factor, c.a), s, combined(c.factor * c.factor, c.square, -1.0, s), accuracy,
          kLongestGenerator};
}

inline Jet rotation_offset(const ScaledSkew<Jet>& c, double accuracy) {
  auto offset = exp_skew_minus_identity(combined(c.factor, c.a),
                                        combined(c.factor * c.factor, c.square), accuracy);
  return offset ? std::move(*offset) : NAN * c.a;
}

template <typename Expression>
[[gnu::always_inline]] inline auto with_transpose(const Eigen::MatrixBase<Expression>& expression,
                                                  double direct, double transposed) {
  constexpr int kOrder = Expression::RowsAtCompileTime;
  using Block = Tiny<kOrder>;
  const Block m = expression;
  Block sum;
#pragma GCC unroll 4
  for (int j = 0; j < kOrder; ++j) {  // Eigen's own sum is a call, and stalls on its stores
    const Eigen::Matrix<double, kOrder, 1> row = m.row(j);
    sum.col(j) = direct * m.col(j) + transposed * row;
  }
  return sum;
}

template <int kOrder>
TinyMomentSeries<kOrder> series_of(const ScaledSkew<Tiny<kOrder>>& c, const Tiny<kOrder>& s,
                                   double /*accuracy*/) {
  return {c.factor * c.a, &s};
}

template <int kOrder>
Tiny<kOrder> rotation_offset(const ScaledSkew<Tiny<kOrder>>& c, double /*accuracy*/) {
  const auto series = rotation_series<kOrder>(c.factor * c.a);
  return series.converges() ? series.top() : Tiny<kOrder>::Constant(NAN);
}

template <typename M>
M combined(double x, const M& a, double y, const M& b) {
  return x * a + y * b;
}

template <typename M>
M skew_square(const M& a) {
  return a * a;
}

struct LaneMomentSeries {
  std::pair<Lanes, Lanes> sums;

  const Lanes& top() const { return sums.first; }
  const Lanes& scale() const { return sums.second; }
};

inline LaneMomentSeries series_of(const ScaledSkew<Lanes>& c, const Lanes& s, double /*accuracy*/) {
  return {moment_sums(c.factor * c.a, s)};
}

inline Lanes rotation_offset(const ScaledSkew<Lanes>& c, double /*accuracy*/) {
  return exp_skew_minus_identity(c.factor * c.a);
}

/// Exp_E([A; B]) = V says of the upper blocks that V₁·exp(−cA) = T(A, S). Here c = 1 − 2β, S = BᵀB,
/// and T is the upper block of the generator's exponential (see MomentSeries). Both sides are kept
/// without their identity, so that close points lose no digits. The unknowns are one matrix,
/// A − S/2, and this is the equation at one value of them.
template <typename M>
struct Equation {
  /// The unknowns to second order. The offset is V₁ − I.
  static M start(const M& offset) {
    return -0.5 * skew_square(with_transpose(offset, 0.5, -0.5)) + offset;
  }

  Equation(const M& offset, const M& unknowns, double metric, double accuracy)
      : beta(metric),
        c(1.0 - 2.0 * beta),
        a(with_transpose(unknowns, 0.5, -0.5)),
        a_squared(skew_square(a)),
        s(with_transpose(unknowns, -1.0, -1.0)),
        series(series_of(times_a(2.0 * beta), s, accuracy)),
        right_offset(c == 0.0 ? M(0.0 * a) : rotation_offset(times_a(-c), accuracy)),
        residual(c == 0.0 ? M(offset - series.top())
                          : M(offset * right_offset + offset + right_offset - series.top())) {}

  /// The quasi-Newton step that nearly cancels an error. Multiplying the error on both sides by
  /// exp(−βA) makes the Jacobian close to the identity even for a large A. The inverse of that
  /// Jacobian is expanded to second order in ξ.
  M correction(const M& error) const {
    constexpr double kRoughRotation = 1e-3;
    const M turn = beta == 1.0 ? with_transpose(right_offset, 0.0, 1.0)
                               : rotation_offset(times_a(-beta), kRoughRotation);
    const M half_centred = turn * error + error;
    const M centred = half_centred * turn + half_centred;
    const M even = with_transpose(centred, 0.5, 0.5);
    const M weight = combined(1.0 / 6, s, -beta * beta / 3, a_squared);
    const M half_ds = with_transpose(weight * even + even, 0.5, 0.5);
    const auto nested_terms = [&]() -> M {
      const M odd = with_transpose(centred, 0.5, -0.5);
      const M innermost = combined(c * c / 2 - 1.0 / 6, odd, -2 * beta * c / 3, half_ds);
      return with_transpose(a * innermost, 0.5, -0.5) + combined(-c, odd, 2 * beta / 3, half_ds);
    };
    // For c = 0, the one nested term that is left is not worth a product.
    const M inner = c == 0.0 ? M(2 * beta / 3 * half_ds) : nested_terms();
    const M da = with_transpose(a * inner + centred, 0.5, -0.5);
    return with_transpose(s * da, beta / 3 + c / 2, -beta / 3) + da + half_ds;
  }

  ScaledSkew<M> times_a(double factor) const { return {factor, a, a_squared}; }

  double beta, c;
  M a, a_squared, s;
  decltype(series_of(std::declval<ScaledSkew<M>>(), s, 0.0)) series;
  M right_offset;  ///< exp(−cA) − I
  M residual;      ///< the left side minus the right
};

}  // namespace stiefel::detail::moments
