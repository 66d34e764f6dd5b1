#include <algorithm>
#include <cmath>
#include <numbers>

#include "interpolation/core/node_checks.hpp"
#include "interpolation/samples/aligning.hpp"

// A sign flip or a permutation of columns between neighbours may be an artefact of the SVD, or real
// motion. It counts as an artefact only if the speed in the adjacent steps cannot explain it.

namespace stiefel::detail {
namespace {

constexpr double kRightAngle = std::numbers::pi / 2;

/// The cosine with another column that a mode needs in order to count as exchanged.
constexpr double kExchangedCosine = 0.8;

/// Rotations are realigned only if that shrinks a step to less than this angle, about 20°.
constexpr double kSmallRotation = 0.35;

/// The accuracy of a small angle computed by arccos.
constexpr double kRoundedAngle = 1e-6;

/// Two successive steps are alike if no cosine between columns differs by more than this.
constexpr double kSteadyChange = 0.6;

/// A column that turns by more than 145° in every step may instead alternate in sign.
constexpr double kAlternatingCosine = -0.82;

/// A second difference of the samples that is smaller than this may be noise.
constexpr double kVisibleBend = 0.25;

/// So many arbitrary signs seldom repeat a pattern by chance.
constexpr Index kTellingSigns = 8;

/// What matching the columns would do in one step. Angles are root mean squares over the columns.
struct StepMatch {
  bool flips = false;
  bool reorders = false;
  bool mixes = false;          // some mode is nearer to another place than to its own
  double angle = 0.0;          // between the columns as they stand, up to their signs
  double matched_angle = 0.0;  // the same after reordering
  double widest_angle = 0.0;   // of any one column, after reordering
};

StepMatch match_step(const Dataset& data, const Step& step) {
  const Matrix overlap =
      column_overlap(data.bases[step.from].value, data.bases[step.to.sample].value);
  const Matrix cosines = mode_overlap(overlap, data.is_complex).cwiseMin(1.0);
  const Eigen::ArrayXd own = cosines.diagonal();
  const Eigen::ArrayXd best = cosines.colwise().maxCoeff();
  return {.flips = overlap.diagonal().minCoeff() < 0,
          .reorders = (best > kExchangedCosine && own < kRemainingCosine).any(),
          .mixes = !mixed_modes(cosines).empty(),
          .angle = std::sqrt(own.acos().square().mean()),
          .matched_angle = std::sqrt(best.acos().square().mean()),
          .widest_angle = std::acos(best.minCoeff())};
}

/// The least cosine between a column and its successor, if all steps of a curve are alike, and
/// else 1. A low one shows a fast rotation: the choices of an SVD would break the pattern.
double steady_cosine(const Dataset& data, const std::vector<Index>& order) {
  double least = 1.0;
  Matrix before;
  for (std::size_t k = 1; k < order.size(); ++k) {
    Matrix overlap = column_overlap(data.bases[order[k - 1]].value, data.bases[order[k]].value);
    if (k > 1 && (overlap - before).cwiseAbs().maxCoeff() > kSteadyChange) {
      return 1.0;
    }
    least = std::min(least, overlap.diagonal().minCoeff());
    before = std::move(overlap);
  }
  return least;
}

/// Whether matching the signs would make a curve zigzag: bend by more than it moves in a step.
bool would_zigzag(const Dataset& data, const std::vector<Index>& order) {
  double excess = 0.0;
  for (std::size_t k = 1; k + 1 < order.size(); ++k) {
    const Matrix& middle = data.bases[order[k]].value;
    const auto chord = [&](Index end) -> Matrix {
      const Matrix& basis = data.bases[end].value;
      return basis * matching_signs(middle, basis).asDiagonal() - middle;
    };
    const Matrix ahead = chord(order[k + 1]);
    excess += (ahead + chord(order[k - 1])).norm() - std::max(ahead.norm(), kVisibleBend);
  }
  return excess > 0.0;
}

/// A spin of nearly 180° a step gives the same samples as a slow one with alternating signs, unless
/// its axis is oblique to the columns, which makes the slow one zigzag.
bool spins_steadily(const Dataset& data, Remarks& remarks) {
  if (data.nodes.cols() != 1 || (data.nodes.rows() - 2) * data.columns < kTellingSigns ||
      (data.is_square() && !data.is_in_one_component())) {
    return false;
  }
  const std::vector<Index> order = node_order(data.nodes);
  const double cosine = steady_cosine(data, order);
  if (cosine >= kAlternatingCosine || would_zigzag(data, order)) {
    return cosine < kRemainingCosine;
  }
  // Only frames in space are likely enough to spin for a warning.
  remarks.push_back({data.rows <= 3, "alternating",
                     "columns point against those of the sample before in every step, which is "
                     "taken for arbitrary signs; if they truly turn by over 145° a step, give the "
                     "alignment none"});
  return false;
}

}  // namespace

Alignment choose_alignment(const Dataset& data, bool from_snapshots, Remarks& remarks) {
  if (data.values.size() != 0) {
    return Alignment::modes;
  }
  const bool may_keep_signs = !from_snapshots && !data.is_complex;
  if (may_keep_signs && spins_steadily(data, remarks)) {
    return Alignment::none;
  }
  const std::span<const Step> steps = data.tree();
  std::vector<StepMatch> matches;
  std::vector<std::vector<std::size_t>> steps_at(data.bases.size());
  for (const Step& step : steps) {
    steps_at[step.from].push_back(matches.size());
    steps_at[step.to.sample].push_back(matches.size());
    matches.push_back(match_step(data, step));
  }
  // The angle that step k would have at the highest speed of the steps beside it.
  const auto expected = [&](std::size_t k, double StepMatch::*angle) {
    double speed = 0.0;
    for (const Index end : {steps[k].from, steps[k].to.sample}) {
      for (const std::size_t other : steps_at[end]) {
        if (other != k && steps[other].length > 0.0) {
          speed = std::max(speed, matches[other].*angle / steps[other].length);
        }
      }
    }
    return speed * steps[k].length;
  };

  // Modes that seldom change places come sorted, so the tracker can allow for their rotation.
  const bool come_sorted =
      3 * std::ranges::count(matches, true, &StepMatch::mixes) < std::ssize(matches);
  const double widest_crossing = come_sorted ? kRightAngle / 2 : std::acos(kExchangedCosine);
  bool flips = false;          // in a step short enough to rule out real motion
  bool reorders = false;       // likewise
  bool crosses = false;        // likewise, perhaps
  bool flips_in_gap = false;   // in a longer step
  bool jumps_visibly = false;  // a jump that smooth rotation cannot explain
  for (std::size_t k = 0; k < matches.size(); ++k) {
    const StepMatch& match = matches[k];
    if (expected(k, &StepMatch::widest_angle) > kRightAngle) {
      flips_in_gap = flips_in_gap || match.flips;
      continue;
    }
    flips = flips || match.flips;
    reorders = reorders || match.reorders;
    crosses = crosses || (match.mixes && match.widest_angle < widest_crossing);
    const double usual = expected(k, &StepMatch::angle);
    const double angle = match.reorders ? match.matched_angle : match.angle;
    // A hinge often moves by about a right angle, so a new order must fit on both sides.
    const bool fits = match.reorders
                          ? kRoundedAngle < usual && usual < kSmallRotation / 2 && angle < 2 * usual
                          : match.flips;
    jumps_visibly =
        jumps_visibly || (fits && angle < kSmallRotation && 2 * angle + kRoundedAngle > usual);
  }
  if (may_keep_signs && !jumps_visibly && data.is_in_one_component()) {
    return Alignment::none;
  }
  if (reorders || (data.nodes.cols() == 1 && crosses)) {
    return Alignment::modes;
  }
  return may_keep_signs && flips_in_gap && !flips ? Alignment::none : Alignment::signs;
}

}  // namespace stiefel::detail
