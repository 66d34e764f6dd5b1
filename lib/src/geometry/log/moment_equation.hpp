#pragma once

#include <optional>

#include "geometry/moment_series.hpp"

namespace stiefel::detail {

/// Past this norm of the generator, cancellation in its series costs more than a digit.
inline constexpr double kLongestGenerator = 4.0;

/// scale() diverges towards a conjugate point and amplifies rounding errors. Above this Frobenius
/// norm per column, Log falls back to the search in the frame.
inline constexpr double kLargestScalePerColumn = 30.0;

/// Past this norm of the generator, the scale magnifies the residual noticeably: BᵀB is not quite
/// S, and Exp moves by half the difference.
inline constexpr double kMagnifyingRadius = 1.5;

/// The moment equation is Exp_E([A; B]) = V in terms of the generator's moments (see MomentSeries).
/// It comes from the upper blocks alone: V₁·exp(−cA) = T(A, S), with c = 1 − 2β, S = BᵀB
/// and T the upper block of the generator's exponential. Both sides are kept without their
/// identity, so that close points lose no digits. The unknowns are one matrix, A − S/2.
class MomentEquation {
 public:
  /// The offset is V₁ − I, and must outlive the equation.
  MomentEquation(const Matrix& offset, double beta);

  /// The unknowns to second order.
  Matrix start() const;

  /// Sets the unknowns and evaluates the series to the given accuracy; false if the generator is
  /// too large for the series. The members below refer to this point.
  bool evaluate(const Jet& unknowns, double accuracy);

  /// The left side minus the right.
  const Jet& residual() const { return residual_; }

  const Jet& a() const { return a_; }
  const Jet& s() const { return series_.s(); }

  /// exp(−cA).
  Matrix right_factor() const;

  /// A bound on the generator's norm.
  double radius() const { return series_.radius(); }

  /// The quasi-Newton step for a residual; empty if ‖A‖ is too large.
  std::optional<Matrix> correction(const Matrix& residual) const;

  /// The matrix that turns the target's lower block into B; nothing if that is ill-conditioned.
  std::optional<Jet> scale();

  /// The geodesic's squared length, corrected to first order for the residual. Requires a
  /// successful call of scale().
  double squared_length() const;

 private:
  const Matrix& offset_;
  double beta_, c_;
  Jet a_, a_squared_, right_offset_, residual_;
  Jet z_inverse_;
  MomentSeries series_;
};

}  // namespace stiefel::detail
