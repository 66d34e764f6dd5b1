#pragma once

#include <cmath>
#include <optional>
#include <type_traits>
#include <utility>

#include "geometry/block_maps.hpp"
#include "linalg/sums.hpp"
#include "linalg/tall.hpp"
#include "stiefel/linalg/rotations.hpp"

// Formulas on p×p blocks that several maps share. Each takes jets or lanes.

namespace stiefel::detail {

// What lanes do for each item, for one jet.
inline double norm_bounds(const Jet& m) { return norm_estimate(m.value); }
inline double least(double number) { return number; }
inline double least(const LaneNumbers& numbers) { return numbers.minCoeff(); }
inline void assign_where(Jet& out, double number, Jet m) {
  if (number > 0.0) {
    out = std::move(m);
  }
}
inline Jet exp_skew_minus_identity(const Jet& a) { return plus_identity(exp_skew(a), -1.0); }

/// Scaling and squaring: the blocks of a path at the time 1, from those at the time `step`, which
/// is a power of ½. `doubled(blocks, t)` gives those at 2t.
template <typename M, typename Numbers, typename Doubled>
BlocksOf<M> by_doubling(BlocksOf<M> blocks, Numbers step, const Doubled& doubled) {
  for (; least(step) < 1.0; step *= 2.0) {
    BlocksOf<M> next = doubled(blocks, step);
    assign_where(blocks.top, 1.0 - step, std::move(next.top));
    assign_where(blocks.scale, 1.0 - step, std::move(next.scale));
  }
  return blocks;
}

/// The step at which the series in S = Θ² converge.
inline double angle_step(const Jet& s, double limit) {
  return frobenius(s.value) <= limit ? 1.0
                                     : shrink_factor(std::sqrt(norm_bounds(s)), std::sqrt(limit));
}
inline LaneNumbers angle_step(const Lanes& s, double limit) {
  return lanes::shrink_factor(squared_norms(s).sqrt().sqrt(), std::sqrt(limit));
}

/// cos Θ − I as `top`, and sin Θ/Θ as `scale`, from S = Θ². Nothing if Θ is very large.
template <typename M>
std::optional<BlocksOf<M>> cosine_and_sinc(const M& s) {
  constexpr double kLargestSummedSquare = 7.0;
  using Numbers = decltype(norm_bounds(s));
  const Numbers step = angle_step(s, kLargestSummedSquare);
  SeriesOf<M> square(Numbers(-step * step) * s);
  if (!square.converges(cosh_sqrt_minus_one_series())) {
    return std::nullopt;
  }
  BlocksOf<M> first{square.sum(cosh_sqrt_minus_one_series()), square.sum(sinhc_sqrt_series())};
  return by_doubling(std::move(first), step, [&](const BlocksOf<M>& half, const Numbers& time) {
    const auto& [offset, sinc] = half;
    const M squared_sine = Numbers(time * time) * (sinc * s * sinc);
    return BlocksOf<M>{symmetric_part(offset * plus_identity(offset, 2.0) - squared_sine),
                       symmetric_part(sinc * plus_identity(offset))};
  });
}

/// On the orthogonal group, parallel transport along ξ = UA takes UD to U times this, for every β.
template <typename M>
M transport_on_group(const M& a, const M& d) {
  const M half_turn = exp_skew(0.5 * skew_part(a));
  return half_turn * skew_part(d) * half_turn;
}

/// Along the spans' geodesic of ξ, a vector δ becomes δ − U·top − ξ·scale. This takes Uᵀξ, Uᵀδ, ξᵀξ
/// and ξᵀδ.
template <typename M>
std::optional<BlocksOf<M>> subspace_transport_blocks(const M& a, const M& d, const M& square,
                                                     const M& mixed) {
  const std::optional<BlocksOf<M>> half = cosine_and_sinc(0.25 * (square - gram(a)));
  if (!half) {
    return std::nullopt;
  }
  const M along = half->scale * (mixed - transpose(a) * d);
  M scale = 0.5 * (half->scale * along);
  return BlocksOf<M>{d + plus_identity(half->top) * along - a * scale, std::move(scale)};
}

/// The way back along a geodesic of spans, whose end has V₁ = cos Θ·Q: Qᵀ as `top`, and Qᵀ·Θ/sin Θ
/// as `scale`.
template <typename M>
BlocksOf<M> subspace_geodesic_inverse(const M& overlap) {
  auto [turn_back, cosine] = polar(transpose(overlap));
  if constexpr (std::is_same_v<M, Jet>) {  // on lanes, polar has looked
    inverse_within_margin(Jet{cosine.value}, "UᵀV");
  }
  SeriesOf<M> haversine(plus_identity(-0.5 * cosine, 0.5), 0.5);
  M scale = turn_back * haversine.sum(angle_over_sine_series());
  return {std::move(turn_back), std::move(scale)};
}

}  // namespace stiefel::detail
