#include <cmath>
#include <functional>
#include <utility>

#include "geometry/lane_maps.hpp"
#include "geometry/log/moment_equation.hpp"
#include "geometry/log/moment_iteration.hpp"

namespace stiefel::detail {
namespace {

/// All lanes iterate until the slowest converges, so drop any with a worse contraction factor.
constexpr double kSlowestLaneContraction = 0.5;

/// A safety factor on the tolerance, since the scale amplifies the residual.
constexpr double kFractionOfLaneTolerance = 0.25;

constexpr double kSmallestLaneSquare = 1e-200;

/// The tangent UA + normal.
struct LaneGeodesic {
  Lanes a;
  Lanes normal;

  LaneNumbers squared_lengths(double beta) const {
    return beta * squared_norms(a) + squared_norms(normal);
  }
};

/// `lower` is the part of V normal to U.
LaneGeodesic geodesic_by_moments(const Lanes& offset, const Lanes& lower,
                                 const LaneNumbers& squared_chords, double beta) {
  const double tolerance = LogOptions{}.tolerance;
  const LaneNumbers goals =
      std::pow(kFractionOfLaneTolerance * tolerance, 2) * squared_chords.min(1.0);
  Lanes unknowns = moments::Equation<Lanes>::start(offset);
  LaneNumbers ceilings = LaneNumbers::Constant(offset.width(), HUGE_VAL);
  for (;;) {
    const moments::Equation<Lanes> at(offset, unknowns, beta, 0.0);
    const LaneNumbers squares = squared_norms(at.residual);
    // A lane that has stopped is no longer updated, so it cannot become active again.
    const LaneNumbers moving = (squares > goals && squares < ceilings).cast<double>();
    if (moving.sum() == 0.0) {
      Lanes normal =
          lower * (plus_identity(at.right_offset) * inverse(plus_identity(at.series.scale())));
      const LaneNumbers errors = squared_norms(at.s - gram(normal));
      return {declined_past(at.a, squares / goals, 1.0),
              declined_past(std::move(normal), errors, tolerance * tolerance)};
    }
    ceilings = moving * squares * (kSlowestLaneContraction * kSlowestLaneContraction);
    assign_where(unknowns, moving, unknowns + at.correction(at.residual));
  }
}

LaneGeodesic great_circle(const Lanes& from, const Lanes& offset, const Lanes& lower) {
  const Lanes normal = plus_product(lower, -1.0, from, overlap_of(from, lower));
  const LaneNumbers sines = squared_norms(normal).sqrt();
  return {0.0 * offset,
          LaneNumbers(sines.binaryExpr(1.0 + traces(offset), std::ref(arc_over_sine))) * normal};
}

/// Log's stages `blocks` and `rotation_group`, to its default tolerance. An item is declined unless
/// its geodesic is certified.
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
  constexpr double kFractionOfRadius = 0.999;
  LaneNumbers fractions = geodesic.squared_lengths(beta).sqrt() /
                          injectivity_radius_bound(from.rows(), from.cols(), beta);
  if (!lanes::all_within(fractions, kFractionOfRadius)) {
    const Lanes square = beta * beta * gram(geodesic.a) + gram(geodesic.normal);
    fractions = fractions.min(norm_bounds(square).sqrt() / certified_spectral_radius(beta));
  }
  geodesic.a = declined_past(std::move(geodesic.a), fractions, kFractionOfRadius);
  return geodesic;
}

}  // namespace

LaneMap lane_logarithm(double beta) {
  return [beta](const LaneArguments& x) {
    const Lanes& u = x.given[0];
    if (x.given.size() == 3) {
      return u * *log_rotation(overlap_of(u, moving(x.given[1], x.given[2]))).slope();
    }
    const LaneGeodesic geodesic = shortest_geodesic(u, x.given[1], beta);
    return plus_product(geodesic.normal, 1.0, u, geodesic.a);
  };
}

LaneMap lane_distance(double beta, double squared_unit) {
  return [=](const LaneArguments& x) {
    const LaneGeodesic geodesic = shortest_geodesic(x.given[0], x.given[1], beta);
    return Lanes((geodesic.squared_lengths(beta) / squared_unit).sqrt());
  };
}

}  // namespace stiefel::detail
