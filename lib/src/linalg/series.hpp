#pragma once

#include <array>
#include <limits>
#include <span>
#include <vector>

#include "stiefel/linalg/jet.hpp"

namespace stiefel::detail {

/// The leading coefficients of a scalar power series. More would lose digits or cost too much.
using Series = std::span<const double>;

Series cosh_sqrt_minus_one_series();  ///< cosh √x − 1
Series sinhc_sqrt_series();           ///< sinh √x / √x
Series inverse_sqrt_series();         ///< (1 + x)^(−1/2)
Series angle_over_sine_series();      ///< θ / sin θ, in x = (1 − cos θ)/2

/// 1/0!, 1/1!, 1/2!, ...
inline constexpr auto kInverseFactorials = [] {
  std::array<double, 43> inverses{1.0};
  long double inverse = 1.0;
  for (std::size_t j = 1; j < inverses.size(); ++j) {
    inverse /= static_cast<long double>(j);
    inverses[j] = static_cast<double>(inverse);
  }
  return inverses;
}();

/// The largest of 1, ½, ¼, ... that brings a length within the limit; 1 if none down to 1/64 does.
double shrink_factor(double length, double limit);

/// Power series of one symmetric matrix X by Paterson and Stockmeyer's scheme: about 2√degree
/// symmetric products, which at these sizes is several times faster than an eigendecomposition.
/// The powers also bound the spectrum, ‖X‖₂ ≤ ‖Xᵐ‖_F^(1/m), which fixes the degree rigorously.
class PowerSeries {
 public:
  /// `radius` is a bound on ‖X‖₂, if the caller knows one.
  explicit PowerSeries(Jet x, double radius = std::numeric_limits<double>::infinity());

  /// Whether the stored coefficients are enough to sum the series to the tolerance.
  bool converges(Series series, double tolerance = kTolerance);

  /// The sum; the series must converge.
  Jet sum(Series series, double tolerance = kTolerance);

  /// The best bound on ‖X‖₂ so far.
  double radius() const { return radius_; }

  static constexpr double kTolerance = 3e-17;

 private:
  Index degree(Series series, double tolerance, double radius) const;
  void add_power();
  Jet block(Series series, Index first, Index last) const;

  std::vector<Jet> powers_;  // X, X², ...
  double last_norm_;         // of the highest power
  double radius_;
  double least_radius_ = 0.0;  // a lower bound on ‖X‖₂, which tells when to give up
  bool is_on_stack_ = false;   // X fits a fixed-size type, has no derivative, and keeps no powers
};

}  // namespace stiefel::detail
