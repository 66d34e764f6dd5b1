#pragma once

#include <limits>
#include <vector>

#include "linalg/series.hpp"
#include "stiefel/linalg/jet.hpp"

namespace stiefel::detail {

/// Twice as many terms reach rounding for a generator of norm 4.
inline constexpr int kMostMoments = 20;

/// The Taylor series of exp([C, −Bᵀ; B, 0])E = [I + top; B(I + scale)] for skew C, from C and
/// S = BᵀB. The upper blocks Xⱼ of the generator's powers obey Xⱼ₊₁ = CXⱼ − SXⱼ₋₁ and are in turn
/// symmetric and skew, so a term costs one p×p product and a bit, and not eight. The upper half of
/// the terms costs three products in all, as Xₘ₊ₖ = XₘXₖ − Xₘ₋₁SXₖ₋₁.
class MomentSeries {
 public:
  /// The second moment is C² − S, and S must outlive the series. The series is cut off at the
  /// tolerance.
  MomentSeries(Jet c, const Jet& s, Jet second_moment, double tolerance, double longest);

  /// False if the generator's norm is past `longest`. Cancellation costs half a digit at 3, and a
  /// whole one at 4.
  bool converges() const { return converges_; }

  /// Whether the generator's norm is proven to be at most this.
  bool is_within(double radius) const { return radius_ <= radius; }

  /// The two sums; NaN unless the series converges.
  Jet top() { return sum(0); }
  Jet scale() { return sum(1); }

 private:
  bool add_needed_moments(double tolerance, double longest);
  int count() const { return static_cast<int>(moments_.size()); }
  void add_moment();
  int needed_degree(double tolerance, double even_norm) const;
  Jet combination(int terms, int first_factorial) const;
  Jet sum(int shift);

  const Jet& s_;
  std::vector<Jet> moments_;  // X₁, ..., Xₘ
  Jet bridge_;                // Xₘ₋₁S, once it is needed
  int degree_ = 0;
  double radius_ = std::numeric_limits<double>::infinity();
  bool converges_;
};

}  // namespace stiefel::detail
