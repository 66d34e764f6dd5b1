#include "geometry/log/lane_logarithm.hpp"

#include "geometry/log/moment_correction.hpp"
#include "geometry/log/nearby.hpp"
#include "linalg/lanes/functions.hpp"

namespace stiefel::detail {
namespace {

/// All lanes iterate until the slowest converges, so drop any with a worse contraction factor.
constexpr double kSlowestLaneGain = 0.5;

/// A safety factor on the tolerance, since MomentEquation::scale amplifies the residual.
constexpr double kShareOfLaneTolerance = 0.25;

constexpr double kSmallestLaneSquare = 1e-200;

/// Solves MomentEquation, as TinyIteration does. `lower` is the part of V normal to U.
LaneGeodesic geodesic_by_moments(const Lanes& offset, const Lanes& lower,
                                 const LaneNumbers& squared_chords, double beta) {
  const double c = 1.0 - 2.0 * beta;
  const double tolerance = LogOptions{}.tolerance;
  const LaneNumbers goals =
      std::pow(kShareOfLaneTolerance * tolerance, 2) * squared_chords.min(1.0);
  const auto times = [](const Lanes& a, const Lanes& b) { return a * b; };
  const auto mixed = [](const Lanes& m, double x, double y) { return with_transpose(m, x, y); };
  Lanes unknowns = offset + 0.5 * gram(skew_part(offset));
  LaneNumbers ceilings = LaneNumbers::Constant(offset.width(), HUGE_VAL);
  for (;;) {
    Lanes a = skew_part(unknowns);
    const Lanes s = with_transpose(unknowns, -1.0, -1.0);
    const auto [top, scale] = moment_sums(2.0 * beta * a, s);
    const Lanes right_offset = c == 0.0 ? 0.0 * a : exp_skew_minus_identity(-c * a);
    const Lanes residual = plus_product(offset + right_offset - top, 1.0, offset, right_offset);
    const LaneNumbers squares = squared_norms(residual);
    // A lane that has stopped is no longer updated, so it cannot become active again.
    const LaneNumbers moving = (squares > goals && squares < ceilings).cast<double>();
    if (moving.sum() == 0.0) {
      Lanes normal = lower * (plus_identity(right_offset) * inverse(plus_identity(scale)));
      const LaneNumbers errors = squared_norms(s - gram(normal));
      return {declined_past(std::move(a), squares / goals, 1.0),
              declined_past(std::move(normal), errors, tolerance * tolerance)};
    }
    ceilings = moving * squares * (kSlowestLaneGain * kSlowestLaneGain);
    const Lanes rotation =
        beta == 1.0 ? with_transpose(right_offset, 0.0, 1.0, 1.0) : exp_skew(-beta * a);
    assign_where(unknowns, moving,
                 unknowns + moment_correction(a, a * a, s, rotation, residual, beta, times, mixed));
  }
}

LaneGeodesic great_circle(const Lanes& from, const Lanes& offset, const Lanes& lower) {
  const Lanes normal = plus_product(lower, -1.0, from, overlap_of(from, lower));
  const LaneNumbers sines = squared_norms(normal).sqrt();
  return {0.0 * offset,
          LaneNumbers(sines.binaryExpr(1.0 + traces(offset), std::ref(arc_over_sine))) * normal};
}

}  // namespace

LaneGeodesic shortest_geodesic(const Lanes& from, const Lanes& to, double beta) {
  const Lanes step = to - from;
  const LaneNumbers squared_chords = squared_norms(step);
  const Lanes offset = declined_past(overlap_of(from, step), -squared_chords, -kSmallestLaneSquare);
  if (from.rows() == from.cols()) {
    return {log_rotation_from_offset(offset), 0.0 * offset};
  }
  const Lanes lower = plus_product(step, -1.0, from, offset);
  LaneGeodesic geodesic = from.cols() == 1
                              ? great_circle(from, offset, lower)
                              : geodesic_by_moments(offset, lower, squared_chords, beta);
  // It is certified if it is short, or if ‖[βA; B]‖₂ is small.
  constexpr double kShareOfRadius = 0.999;
  LaneNumbers shares = geodesic.squared_lengths(beta).sqrt() /
                       injectivity_radius_bound(from.rows(), from.cols(), beta);
  if (!lanes::all_within(shares, kShareOfRadius)) {
    const Lanes square = beta * beta * gram(geodesic.a) + gram(geodesic.normal);
    shares = shares.min(norm_bounds(square).sqrt() / certified_spectral_radius(beta));
  }
  geodesic.a = declined_past(std::move(geodesic.a), shares, kShareOfRadius);
  return geodesic;
}

}  // namespace stiefel::detail
