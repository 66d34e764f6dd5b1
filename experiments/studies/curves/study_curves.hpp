#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "stiefel/interpolation/sample.hpp"
#include "stiefel/linalg/jet.hpp"

namespace stiefel::experiments {

/// A curve on St(n,p) that is known at every t.
struct KnownCurve {
  double start = 0.0;
  double end = 1.0;

  /// Where the curve is a factor of an SVD, its signs are those that the SVD gives.
  std::function<Sample(double t, bool with_derivative)> at;

  Matrix point(double t) const { return at(t, false).point; }
};

/// Later singular values of the Fisher–KPP snapshots are too small for their vectors to be known.
inline constexpr Index kMostFisherKppModes = 12;

/// qr, svd, long and fisher-kpp.
const std::vector<std::string>& known_curve_names();

/// The curve of that name; fisher-kpp does not depend on the seed.
KnownCurve known_curve(const std::string& name, std::uint32_t seed, Index n, Index p);

/// The solution of u_t = 0.005 u_xx + ρu(1 − u) with u_x = 0 at x = 0 and 1, from
/// u = exp(−100x²), at the centres of n cells and 61 times from 0 to 1.5; and its derivative by ρ.
Jet fisher_kpp_snapshots(Index n, double growth);

}  // namespace stiefel::experiments
