#include "geometry/geodesic.hpp"

#include <cmath>
#include <numbers>
#include <type_traits>

#include "geometry/block_functions.hpp"
#include "geometry/moment_series.hpp"
#include "geometry/tiny_moment_series.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

// Past this norm of the generator, cancellation in its series costs more than half a digit.
constexpr double kLongestSummed = 3.0;
constexpr double kSummedTo = 1e-16;

template <int kOrder>
std::optional<Blocks> summed_blocks(const Tiny<kOrder>& c, const Matrix& lower_square) {
  const Tiny<kOrder> s = Tiny<kOrder>::Map(lower_square.data());
  const TinyMomentSeries<kOrder> series(c, &s);
  if (!series.is_within(kLongestSummed)) {
    return std::nullopt;
  }
  return Blocks{{plus_identity(series.top())}, {plus_identity(series.scale())}};
}

/// The blocks of exp([C, −Bᵀ; B, 0])E from C and S = BᵀB; nothing if the generator is too long.
std::optional<Blocks> summed_blocks(Jet c, const Jet& s) {
  if (is_tiny(c.value) && !c.moves() && !s.moves()) {
    return with_tiny(c.value, [&](const auto& tiny) { return summed_blocks(tiny, s.value); });
  }
  Jet second = multiply(c, c, {.symmetry = Symmetry::symmetric}) - s;
  MomentSeries series(std::move(c), s, std::move(second), kSummedTo, kLongestSummed);
  if (!series.converges()) {
    return std::nullopt;
  }
  return Blocks{plus_identity(series.top()), plus_identity(series.scale())};
}

BlocksOf<Lanes> summed_blocks(const Lanes& c, const Lanes& s) {
  const auto [top, scale] = moment_sums(c, s);
  return {plus_identity(top), plus_identity(scale)};
}

/// With exp(G)E = [T; BZ], the rest of exp(G) follows from [0; B] = GE − EC, and so its square.
template <typename M, typename Numbers>
BlocksOf<M> squared_up(BlocksOf<M> first, const Numbers& step, const M& c, const M& s) {
  if (least(step) == 1.0) {
    return first;
  }
  auto [t,
        z] = by_doubling(std::move(first), step, [&](const BlocksOf<M>& half, const Numbers& time) {
    const M turn = time * c;
    const M upper_right =
        turn * half.top - half.top * turn - Numbers(time * time) * (s * half.scale);
    return BlocksOf<M>{half.top * half.top + upper_right * half.scale,
                       0.5 * (half.scale * half.top + (half.top - half.scale * turn) * half.scale)};
  });
  // One Newton–Schulz step, as squaring magnifies the defect.
  const M correction = -0.5 * plus_identity(gram(t) + transpose(z) * s * z, -1.0);
  assign_where(t, 1.0 - step, t + t * correction);
  assign_where(z, 1.0 - step, z + z * correction);
  return {std::move(t), std::move(z)};
}

std::optional<Blocks> generator_blocks(const Jet& c, const Jet& s) {
  if (std::optional<Blocks> blocks = summed_blocks(c, s)) {
    return blocks;
  }
  const double step = shrink_factor(norm_bounds(c) + std::sqrt(norm_bounds(s)), kLongestSummed);
  std::optional<Blocks> first = summed_blocks(step * c, step * step * s);
  return first ? std::optional(squared_up(std::move(*first), step, c, s)) : std::nullopt;
}

std::optional<BlocksOf<Lanes>> generator_blocks(const Lanes& c, const Lanes& s) {
  const LaneNumbers step =
      lanes::shrink_factor(generator_norms(c, s), lanes::kLongestLaneGenerator);
  return squared_up(summed_blocks(step * c, LaneNumbers(step * step) * s), step, c, s);
}

/// exp(A) − I, which is Exp on the orthogonal group.
template <typename M>
M offset_on_group(const M& a) {
  if constexpr (std::is_same_v<M, Jet>) {
    if (is_tiny(a.value) && !a.moves() && a.value.norm() <= kLongestSummed * std::numbers::sqrt2) {
      return with_tiny(a.value, [](const auto& m) { return Jet{rotation_series(m).top()}; });
    }
  }
  return exp_skew_minus_identity(a);
}

}  // namespace

Jet geodesic_end(const Jet& a, const Jet& b, double beta) {
  const Jet end = left_columns(exp_skew(generator(2.0 * beta * a, b)), a.value.cols());
  return beta == 0.5 ? end : end * exp_skew((1.0 - 2.0 * beta) * a);
}

BlockRetraction geodesic_retraction(double beta) {
  return {[beta](const Jet& a, const Jet& b) { return geodesic_end(a, b, beta); },
          [beta]<typename M>(const M& a, const M& s) {
            std::optional<BlocksOf<M>> blocks = generator_blocks(2.0 * beta * a, s);
            if (blocks && beta != 0.5) {
              const M twist = exp_skew((1.0 - 2.0 * beta) * a);
              blocks = {blocks->top * twist, blocks->scale * twist};
            }
            return blocks;
          },
          {},
          [](const auto& a) { return offset_on_group(a); }};
}

}  // namespace stiefel::detail
