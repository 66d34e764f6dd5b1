#pragma once

#include <array>
#include <cstdint>

#include "stiefel/linalg/jet.hpp"

namespace stiefel::experiments {

/// The curve of Figure 2: Q(t) = qf(A₀ + 0.25 A₁t + 0.125 A₂t² + 0.05 A₃t³) for 0 ≤ t ≤ kEnd.
class QrCurve {
 public:
  static constexpr double kEnd = 2.0;

  /// Draws A₀ to A₃ in order, as NumPy's RandomState(seed).rand(n, p) does.
  QrCurve(std::uint32_t seed, Index n, Index p);

  Matrix point(double t) const;

  /// Q(t) and Q′(t).
  Jet jet(double t) const;

 private:
  Matrix cubic(double t) const;

  std::array<Matrix, 4> coefficients_;
};

}  // namespace stiefel::experiments
