#pragma once

#include <array>
#include <optional>

#include "stiefel/interpolation/sample.hpp"
#include "stiefel/interpolation/schemes.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/audit/search/parameters.hpp"

namespace stiefel::audit {

/// A distance is known to about 1e-15, so only one above this is held to kDistanceAllowance.
inline constexpr double kJudgedDistance = 1e-7;
inline constexpr double kDistanceAllowance = 1e-7;

struct NamedScheme {
  const char* name;
  Scheme scheme;
};
inline constexpr std::array<NamedScheme, 2> kBoundedSchemes{
    {{"linear", Scheme::linear}, {"hermite", Scheme::hermite}}};

/// V(t) = exp(tK)·V₀·exp(tS) for skew K and S. Its derivatives are known exactly, and their norms
/// do not change with t. Charts are anchored at E, and samples are taken at t = ∓step/2.
struct Helix {
  Matrix left;    ///< K, n×n
  Matrix centre;  ///< V₀
  Matrix right;   ///< S, p×p

  Sample at(double t) const;

  /// The Euclidean distance from V₀ to the middle of the linear or Hermite interpolant.
  double interpolation_error(const ChartType& type, Scheme scheme, double step) const;

  /// The library's bound on that. It gets the maxima at the samples and at V₀, which can only make
  /// it smaller than it is with those over the whole interval.
  std::optional<double> error_bound(const ChartType& type, Scheme scheme, double step) const;

  /// The same two for the polar factor of the entries' Hermite interpolant.
  double projection_error(double step) const;
  std::optional<double> projection_bound(double step) const;
};

/// A helix with ‖K‖₂ = 0.6 and ‖S‖_F ≤ 0.4, whose centre is Exp_E(ξ) with ‖ξ‖_F ≤ 0.8. So it stays
/// in every chart's domain for |t| ≤ ½.
Helix draw_helix(Shape shape, Parameters& draw);

}  // namespace stiefel::audit
