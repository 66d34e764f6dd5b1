#pragma once

#include "linalg/lanes/lanes.hpp"
#include "linalg/series.hpp"
#include "stiefel/linalg/polar.hpp"

// The functions of p×p matrices that the charts are made of, on lanes. Each has the meaning of its
// namesake on jets, and declines an item long before that one would throw.

namespace stiefel::detail::lanes {

/// Declines M if ‖M⁻¹‖_F is past 1000.
Lanes inverse(const Lanes& m);

Lanes cholesky(const Lanes& s);
Lanes inverse_sqrt(const Lanes& s);

/// Of a square matrix of moderate size.
PolarFactors<Lanes> polar(const Lanes& m);

/// The polar factor of a tall matrix of any size.
Lanes orthonormal_factor(const Lanes& m);

/// The positive definite H, and the upper triangular R with a positive diagonal, that solve
/// MX + XᵀMᵀ = 2I.
Lanes lyapunov_stretch(const Lanes& m);
Lanes triangular_lyapunov_stretch(const Lanes& m);

/// A close bound on ‖M‖₂.
LaneNumbers norm_bounds(const Lanes& m);

LaneNumbers shrink_factor(const LaneNumbers& lengths, double limit);

/// A bound on the norm of the generator [C, −Bᵀ; B, 0], where S = BᵀB.
LaneNumbers generator_norms(const Lanes& c, const Lanes& s);

/// Past this bound, cancellation in the series costs more than half a digit.
inline constexpr double kLongestLaneGenerator = 3.0;

/// The `top` and `scale` of MomentSeries.
std::pair<Lanes, Lanes> moment_sums(const Lanes& c, const Lanes& s);

Lanes exp_skew_minus_identity(const Lanes& a);
Lanes exp_skew(const Lanes& a);
Lanes cayley(const Lanes& a);
Lanes cayley_inverse(const Lanes& r);

/// From R − I, which loses no digits of a short turn.
Lanes log_rotation_from_offset(const Lanes& offset);
Lanes log_rotation(const Lanes& r);

/// As PowerSeries, but every series `converges`: its sum declines the items that are out of range.
class LaneSeries {
 public:
  explicit LaneSeries(Lanes x, double /*radius*/ = 0.0);

  static bool converges(Series /*series*/) { return true; }
  Lanes sum(Series series) const;

 private:
  Lanes x_;
  LaneNumbers sixteenth_powers_;  // of a bound on ‖X‖₂
};

}  // namespace stiefel::detail::lanes

namespace stiefel::detail {

/// The series of a Jet, or of Lanes.
template <typename M>
using SeriesOf = std::conditional_t<std::is_same_v<M, Lanes>, lanes::LaneSeries, PowerSeries>;

}  // namespace stiefel::detail
