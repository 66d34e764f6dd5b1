#include "geometry/lane_maps.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "geometry/block_functions.hpp"
#include "geometry/span_forms.hpp"
#include "linalg/spectra.hpp"

namespace stiefel::detail {
namespace {

/// The square of a defect that is rounding. Off the manifold, two ways to work out a map differ by
/// about the defect.
constexpr double kSquaredLaneDefect = 1e-26;
/// On the orthogonal group, the result of a longer tangent needs to be made orthogonal again.
constexpr double kLongestLaneTangent = 50.0;

Lanes if_moderate(Lanes m, const LaneNumbers& squared_lengths) {
  return declined_past(std::move(m), squared_lengths, kLongestLaneTangent * kLongestLaneTangent);
}

/// M, for the items whose ξᵀξ costs few roundings: ‖ξᵀξ‖₂ times the norm of damping().
template <typename Damping>
Lanes if_accurate(Lanes m, const Lanes& square, double largest_square, const Damping& damping) {
  const LaneNumbers squares = traces(square);
  if (lanes::all_within(squares, kMostRoundings)) {
    return m;
  }
  const LaneNumbers undamped = norm_bounds(square);
  return declined_past(declined_past(std::move(m), undamped, largest_square),
                       (undamped * norm_bounds(damping())).min(squares), kMostRoundings);
}

Lanes assemble_lanes(const BlocksOf<Lanes>& blocks, const Lanes& overlap, const Lanes& anchor,
                     const Lanes& argument) {
  if (anchor.rows() == anchor.cols()) {  // the scale passes on whether the item was declined
    return anchor * (blocks.top + 0.0 * blocks.scale);
  }
  return plus_product(argument * blocks.scale, 1.0, anchor,
                      plus_product(blocks.top, -1.0, overlap, blocks.scale));
}

Lanes retract_lanes(const BlockRetraction& formulas, const Lanes& u, const Lanes& xi,
                    const Lanes& overlap) {
  if (formulas.normalisation.normaliser) {
    const Lanes sum = u + xi;
    const Lanes square = gram(sum);
    const Lanes normaliser = formulas.normalisation.normaliser(square);
    return sum * if_accurate(normaliser, square, kLargestSquare, [&] { return gram(normaliser); });
  }
  if (formulas.on_group.takes_lanes() && u.rows() == u.cols()) {
    const Lanes offset = formulas.on_group(skew_part(overlap));
    return plus_product(u, 1.0, u, if_moderate(offset, squared_norms(overlap)));
  }
  const Lanes square = gram(xi);
  BlocksOf<Lanes> blocks = formulas.blocks(skew_part(overlap), square - gram(overlap)).value();
  blocks.top = if_accurate(std::move(blocks.top), square, formulas.largest_square,
                           [&] { return blocks.scale; });
  return assemble_lanes(blocks, overlap, u, xi);
}

Lanes invert_lanes(const BlockInverse& formulas, const Lanes& u, const Lanes& v) {
  const Lanes overlap = overlap_of(u, v);
  return formulas.on_group.takes_lanes() && u.rows() == u.cols()
             ? u * formulas.on_group(overlap)
             : assemble_lanes(formulas(overlap), overlap, u, v);
}

/// The Taylor polynomial of (I + D)^(−1/2).
Lanes inverse_root(const Lanes& d, std::size_t degree) {
  const Series terms = inverse_sqrt_series();
  Lanes sum = with_transpose(d, terms[degree], 0.0, terms[degree - 1]);
  for (std::size_t k = degree - 1; k-- > 0;) {
    sum = plus_identity(sum * d, terms[k]);
  }
  return sum;
}

Lanes slope_of(Lanes m) { return std::move(*m.slope()); }

}  // namespace

void LaneArguments::add_point(Lanes point, double limit) {
  const Lanes deviation = plus_identity(gram(point), -1.0);
  const LaneNumbers squares = squared_norms(deviation);
  if (!lanes::all_within(squares, kSquaredLaneDefect)) {
    // The cubic is exact to rounding up to a defect of 1e-4, and the quintic up to the limit.
    constexpr double kSquaredDefectOfCubic = 1e-8;
    Lanes root = inverse_root(deviation, 3);
    if (!lanes::all_within(squares, kSquaredDefectOfCubic)) {
      assign_where(root, squares - kSquaredDefectOfCubic, inverse_root(deviation, 5));
    }
    assign_where(point, squares - kSquaredLaneDefect, point * root);
    point = declined_past(std::move(point), squares, limit * limit);
    defects = defects.max(squares);
  }
  given.push_back(std::move(point));
}

void LaneArguments::add_tangent(Lanes tangent, std::size_t point, double limit) {
  Lanes overlap = overlap_of(given[point], tangent);
  const LaneNumbers squares =
      squared_norms(symmetric_part(overlap)) / (1.0 + squared_norms(tangent));
  if (!lanes::all_within(squares, kSquaredLaneDefect)) {
    assign_where(tangent, squares - kSquaredLaneDefect,
                 gradient_on_lanes(given[point], tangent, overlap, 1.0));
    assign_where(overlap, squares - kSquaredLaneDefect, skew_part(overlap));
    tangent = declined_past(std::move(tangent), squares, limit * limit);
    overlap = declined_past(std::move(overlap), squares, limit * limit);
    defects = defects.max(squares);
  }
  given.push_back(std::move(tangent));
  overlaps.push_back(std::move(overlap));
}

LaneMap lane_retraction(const BlockRetraction& formulas) {
  if (!formulas.normalisation.normaliser.takes_lanes() && !formulas.blocks.takes_lanes()) {
    return {};
  }
  return [formulas](const LaneArguments& x) {
    return x.given.size() == 2
               ? retract_lanes(formulas, x.given[0], x.given[1], x.overlaps[0])
               : slope_of(retract_lanes(formulas, x.given[0], moving(x.given[1], x.given[2]),
                                        moving(x.overlaps[0], x.overlaps[1])));
  };
}

LaneMap lane_inverse(const BlockInverse& formulas) {
  if (!formulas.takes_lanes()) {
    return {};
  }
  return [formulas](const LaneArguments& x) {
    return x.given.size() == 2
               ? invert_lanes(formulas, x.given[0], x.given[1])
               : slope_of(invert_lanes(formulas, x.given[0], moving(x.given[1], x.given[2])));
  };
}

Lanes gradient_on_lanes(const Lanes& point, const Lanes& m, const Lanes& overlap, double beta) {
  const Lanes within = with_transpose(overlap, 0.5 / beta, -0.5 / beta);
  Lanes rest = plus_product(m, 1.0, point, within - overlap);
  const LaneNumbers shortfalls = kLeastTangentShare * squared_norms(overlap) - squared_norms(rest);
  if (!lanes::all_within(shortfalls, 0.0)) {
    assign_where(rest, shortfalls,
                 plus_product(rest, 1.0, point, within - overlap_of(point, rest)));
  }
  return rest;
}

Lanes angles_on_lanes(const LaneArguments& x) {
  constexpr double kLeastSafeSquare = 1e-60;
  const Lanes overlap = overlap_of(x.given[0], x.given[1]);
  const Lanes outside = plus_product(x.given[1], -1.0, x.given[0], overlap);
  Lanes angles =
      jacobi_singular_values(declined_past(outside, -squared_norms(outside), -kLeastSafeSquare));
  // Past this, the cosine would lose digits if it came from the sine.
  constexpr double kLargestSine = 0.99;
  std::optional<Lanes> cosines;
  for (Index j = 0, last = angles.rows() - 1; j <= last; ++j) {
    for (Index lane = 0; lane < angles.width(); ++lane) {
      double& sine = angles.at(lane, j, 0);
      if (sine > kLargestSine && !cosines) {
        cosines = jacobi_singular_values(overlap);
      }
      sine = sine > kLargestSine ? std::acos(cosines->at(lane, last - j, 0)) : std::asin(sine);
    }
  }
  return angles;
}

Lanes transport_on_lanes(const LaneArguments& x) {
  return x.given[0] * if_moderate(transport_on_group(x.overlaps[0], x.overlaps[1]),
                                  squared_norms(x.overlaps[0]));
}

Lanes subspace_transport_on_lanes(const LaneArguments& x) {
  const Lanes& xi = x.given[1];
  const Lanes square = gram(xi);
  const auto [top, scale] =
      subspace_transport_blocks(x.overlaps[0], x.overlaps[1], square, overlap_of(xi, x.given[2]))
          .value();
  // A change of Θ² changes sin Θ/Θ by about its own size, or less.
  const Lanes checked = if_accurate(top, square, subspace_geodesics().largest_square, [&] {
    return cosine_and_sinc(square - gram(x.overlaps[0])).value().scale;
  });
  return plus_product(plus_product(x.given[2], -1.0, xi, scale), -1.0, x.given[0], checked);
}

}  // namespace stiefel::detail
