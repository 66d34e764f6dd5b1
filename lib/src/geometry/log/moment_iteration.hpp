#pragma once

#include <cmath>
#include <optional>

#include "geometry/block_maps.hpp"
#include "geometry/log/budget.hpp"

namespace stiefel::detail {

/// The geodesic of ξ = UA + (V − UV₁)·scale, where S = BᵀB.
struct MomentSolution {
  Matrix a;
  Matrix s;
  Matrix scale;
  double residual;
  double squared_length;
};

/// Computes Log from the p×p block V₁ − I alone, without a frame, by a quasi-Newton iteration on A
/// and S. It gains three digits per step at ‖ξ‖₂ = 0.3, and one at 1.5. Empty if the points are too
/// far apart, which it detects early.
std::optional<MomentSolution> solve_by_moments(const Matrix& offset, double beta, double tolerance,
                                               Budget& budget);

/// θ/sin θ, the scale on a sphere; NaN near the antipode, where rounding would decide the
/// direction.
inline double arc_over_sine(double sine, double cosine) {
  constexpr double kNearestToAntipode = 0.1;
  return cosine < 0.0 && sine < kNearestToAntipode ? NAN : std::atan2(sine, cosine) / sine;
}

/// A solution's A and scale, with their slopes as V₁ moves. Nothing near a conjugate point.
std::optional<Blocks> differentiate_moments(const Jet& offset, const MomentSolution& solution,
                                            double beta);

}  // namespace stiefel::detail
