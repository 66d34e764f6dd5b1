#include "studies/curves/qr_curve.hpp"

#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/qr.hpp"

namespace stiefel::experiments {

QrCurve::QrCurve(std::uint32_t seed, Index n, Index p) {
  constexpr std::array kWeights = {1.0, 0.25, 0.125, 0.05};
  Random random(seed);
  for (std::size_t power = 0; power < kWeights.size(); ++power) {
    coefficients_[power] = kWeights[power] * random.uniform(n, p);
  }
}

Matrix QrCurve::cubic(double t) const {
  const auto& [a0, a1, a2, a3] = coefficients_;
  return a0 + t * (a1 + t * (a2 + t * a3));
}

Matrix QrCurve::point(double t) const { return qr(cubic(t)).q; }

Jet QrCurve::jet(double t) const {
  const auto& [a0, a1, a2, a3] = coefficients_;
  return qr(Jet{cubic(t), a1 + t * (2.0 * a2 + 3.0 * t * a3)}).q;
}

}  // namespace stiefel::experiments
