#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "interpolation/select/gaps.hpp"
#include "interpolation/select/policy.hpp"
#include "interpolation/select/sample_blocks.hpp"
#include "interpolation/select/selection.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/threads.hpp"

// A recipe's score is its estimated error in the gaps beside some samples, the validation points.
// All recipes are scored on a few points, and the better ones on more.

namespace stiefel::detail {
namespace {

/// A cheap preliminary round that discards candidates unlikely to win.
struct Screening {
  Index points;
  Index most_kept;
  double worst_ratio;  // of a score to the best
};
constexpr std::array<Screening, 2> kScreenings{{{4, 48, 30.0}, {12, 12, 10.0}}};
constexpr Index kMostValidationPoints = 96;

constexpr double kEqualToRounding = 1e-6;  // as a relative difference of errors
constexpr double kEqualResiduals = 0.05;   // likewise
constexpr double kOvershoot = 0.5;         // as a distance between bases

/// A sample to leave out, and the nearby parameters at which the error is estimated.
struct ValidationPoint {
  Index sample = 0;
  std::vector<Vector> probes;
};

/// Up to `count` points: on a line the gaps on both sides of an inner sample, and else the widest
/// gap beside a sample. Wide gaps come first. Among equal ones the ends come first, and every
/// prefix of the list is spread over the range.
std::vector<ValidationPoint> validation_points(const Layout& layout, Index count) {
  const Index ends = layout.dimension() == 1 ? 1 : 0;
  std::vector<ValidationPoint> all;
  std::vector<double> merits;
  for (Index node = ends; node < layout.size() - ends; ++node) {
    std::vector<GapPoint> gaps = gap_points_near(layout, node);
    if (layout.nodes[node].lap != 0 || gaps.empty()) {
      continue;
    }
    std::ranges::stable_sort(gaps, std::greater<>(), &GapPoint::clearance);
    const bool is_end = node == ends || node + 1 == layout.size() - ends;
    merits.push_back(gaps[0].clearance * (is_end ? 4.0 : 1.0 + 3.0 * golden_sequence(node)));
    ValidationPoint& point = all.emplace_back(ValidationPoint{layout.nodes[node].sample});
    for (Index k = 0; k <= ends && k < std::ssize(gaps); ++k) {
      point.probes.push_back(layout.scaling.parameter(gaps[k].position));
    }
  }
  std::vector<ValidationPoint> points;
  for (const std::size_t k : descending(merits)) {
    if (std::ssize(points) < count) {
      points.push_back(std::move(all[k]));
    }
  }
  return points;
}

/// Whether the curve strays much farther from a sample than its neighbours lie. Residuals cannot
/// exceed the manifold's diameter, so on coarse samples they understate such an oscillation.
bool overshoots(const ValidationPoint& point, const Curve& curve) {
  const Index node = curve.node_of(point.sample);
  const auto distance = [&](const Matrix& u) {
    return curve.data().error(u, curve.basis_of(node));
  };
  const double limit =
      kOvershoot + std::max(distance(curve.basis_of(node - 1)), distance(curve.basis_of(node + 1)));
  return std::ranges::any_of(point.probes, [&](const Vector& probe) {
    return distance(curve.at(curve.layout().scaling.position(probe)).basis.value) > limit;
  });
}

/// The estimated error at a point. Without an error model, it is the largest residual.
double error_at(const ValidationPoint& point, const Curve& curve, const ErrorModel* model,
                const Distance& distance) {
  const Dataset& data = curve.data();
  const Layout& layout = curve.layout();
  std::vector<ObservedResidual> observed;
  double error = 0.0;
  const auto observe = [&] {
    // To save time with more than two axes, each point is validated along only one.
    const Index axes = layout.dimension() == 2 ? 2 : 1;
    for (const Residual& residual : validation_residuals(curve, point.sample, distance, axes)) {
      if (model != nullptr) {
        observed.push_back(model->observe(layout, residual));
      } else {
        error = std::max(error, residual.size);
      }
    }
  };
  // The method may fail across the doubled gap, and still work on all samples.
  if (!succeeds(observe)) {
    error = data.error(curve.basis_of(curve.neighbour_of(point.sample)),
                       data.bases[point.sample].value);
  }
  for (const Vector& probe : point.probes) {
    const Stencil stencil = curve.stencil(layout.scaling.position(probe));
    if (kPolicy.weight_headroom * lebesgue_constant(stencil) * kDomainMargin >= 1.0) {
      return INFINITY;
    }
    error =
        std::max(error, model != nullptr ? model->estimate(layout, stencil, probe, observed) : 0.0);
  }
  if (error > kPolicy.coarse_error && layout.dimension() == 1) {
    succeeds([&] { error = overshoots(point, curve) ? data.largest_error() : error; });
  }
  return error;
}

class CrossValidation {
 public:
  CrossValidation(const Dataset& data, double smoothing, std::vector<Candidate>& candidates)
      : data_(data),
        smoothing_(smoothing),
        distance_(prediction_error(data)),
        exponent_(smoothing > 0.0 && candidates[0].error_model->process().nugget > 0.0
                      ? 2.0
                      : kPolicy.score_exponent) {
    const Candidate& first = candidates[0];
    // Large windows make a point costly, and residuals with the same weights need few to be ranked.
    const bool takes_few = has_large_windows(first.recipe, data.nodes.cols()) ||
                           (!first.error_model && std::ssize(data.used) > kMostValidationPoints);
    points_ = validation_points(data.layout({.logarithmic = first.recipe.logarithmic}),
                                takes_few ? kScreenings[1].points : kMostValidationPoints);
    for (Candidate& candidate : candidates) {
      remaining_.push_back(&candidate);
    }
  }

  const Candidate& winner() {
    for (const Screening& round : kScreenings) {
      if (round.points < std::ssize(points_)) {
        score_all(round.points);
        screen(round);
      }
    }
    if (std::ssize(points_) > kScreenings.back().points) {
      drop_equivalent_charts();
    }
    score_all(std::ssize(points_));
    const Candidate& best = *std::ranges::min(remaining_, {}, &Candidate::score);
    const double limit = within_one_standard_error(best);
    return **std::ranges::find_if(remaining_,
                                  [&](const Candidate* one) { return !(one->score > limit); });
  }

 private:
  /// The best score plus its standard error (Breiman et al., 1984).
  double within_one_standard_error(const Candidate& best) const {
    const Index count = best.errors.size();
    // With the same weights, the residuals of all candidates rise and fall together.
    if (!best.error_model || count == 1) {
      return (1.0 + kEqualResiduals) * best.score;
    }
    const Eigen::ArrayXd terms = (best.weighted_errors / best.score).pow(exponent_);
    const double variance = (terms - terms.mean()).square().mean() / static_cast<double>(count - 1);
    return best.score * std::pow(1.0 + std::sqrt(variance), 1 / exponent_);
  }

  /// Of charts that give the same errors with the same weights, only the first can win. On square
  /// matrices, most charts coincide.
  void drop_equivalent_charts() {
    std::vector<Candidate*> kept;
    for (Candidate* candidate : remaining_) {
      const auto is_equivalent = [&](const Candidate* earlier) {
        Recipe recipe = earlier->recipe;
        recipe.chart = candidate->recipe.chart;
        return std::abs(earlier->score / candidate->score - 1.0) < kEqualToRounding &&
               describe(recipe) == describe(candidate->recipe);
      };
      if (std::ranges::none_of(kept, is_equivalent)) {
        kept.push_back(candidate);
      }
    }
    remaining_ = std::move(kept);
  }

  /// Also keeps the simplest candidate, and the best of each scheme, since further points may rule
  /// out the leading scheme.
  void screen(const Screening& round) {
    std::vector<Candidate*> ranking = remaining_;
    std::ranges::stable_sort(ranking, {},
                             [](const Candidate* one) { return rounded_distance(one->score); });
    std::set<Scheme> seen;
    for (Index place = 0; place < std::ssize(ranking); ++place) {
      const Candidate* one = ranking[place];
      const bool is_promising =
          place < round.most_kept && one->score <= round.worst_ratio * ranking[0]->score;
      if (!seen.insert(one->recipe.scheme).second && !is_promising && one != remaining_[0]) {
        std::erase(remaining_, one);
      }
    }
  }

  /// Extends a candidate's errors to the first `count` points.
  void measure(Candidate& candidate, Index count) {
    const Recipe& recipe = candidate.recipe;
    Eigen::ArrayXd& errors = candidate.errors;
    const Index known = errors.size();
    errors.conservativeResizeLike(Eigen::ArrayXd::Constant(count, INFINITY));
    const bool is_kriging = recipe.scheme == Scheme::kriging;
    const double penalty =
        1.0 + (is_kriging ? kPolicy.kriging_penalty / std::pow(points_.size(), 2) : 0.0);
    if (method_key(recipe) != method_key(std::exchange(last_recipe_, recipe))) {
      method_ = nullptr;
      succeeds([&] { method_ = method_type(recipe.method).make(data_, recipe); });
    }
    const bool works =
        method_ && succeeds([&] {
          const Curve curve(data_, recipe, method_);
          parallel_for(moves_samples_too_far(curve, count) ? 0 : count - known, [&](Index k) {
            errors[known + k] = penalty * error_at(points_[known + k], curve,
                                                   candidate.error_model.get(), distance_);
          });
        });
    if (!works) {
      errors.setConstant(INFINITY);
    }
  }

  void score_all(Index count) {
    Eigen::ArrayXd least = Eigen::ArrayXd::Constant(count, data_.largest_error());
    for (Candidate* candidate : remaining_) {
      measure(*candidate, count);
      least = (candidate->errors < least).select(candidate->errors, least);
    }
    // Points where every candidate does badly, such as a gap in the data, must not dominate the
    // score. They are weighted so that their least error is the median one.
    Eigen::ArrayXd sorted = least;
    std::sort(sorted.begin(), sorted.end());
    const double median = sorted[(count - 1) / 2];
    const double outlying = kPolicy.outlying_error * median;
    const double limit = smoothing_ > 0.0 ? outlying : std::max(outlying, kPolicy.large_error);
    const double rounding = 4 * kEpsilon * std::sqrt(static_cast<double>(data_.columns));
    for (Candidate* candidate : remaining_) {
      const Eigen::ArrayXd& errors = candidate->errors;
      candidate->weighted_errors =
          (least > limit && errors.isFinite()).select(median / least * errors, errors);
      const double mean = candidate->weighted_errors.pow(exponent_).mean();
      candidate->score =
          std::isnan(mean) ? INFINITY : std::max(std::pow(mean, 1 / exponent_), rounding);
    }
  }

  bool moves_samples_too_far(const Curve& curve, Index count) const {
    if (!curve.recipe().smooths || smoothing_ == kAutomaticSmoothing) {
      return false;
    }
    double squares = 0.0;
    for (const ValidationPoint& point : std::span(points_).first(count)) {
      const Matrix smoothed = curve.at(curve.position_of(point.sample)).basis.value;
      squares += std::pow(data_.error(smoothed, data_.bases[point.sample].value), 2);
    }
    // The samples not yet seen can only add to the sum.
    return std::sqrt(squares / static_cast<double>(points_.size())) > smoothing_;
  }

  const Dataset& data_;
  double smoothing_;
  Distance distance_;
  double exponent_;  // of the power mean; in a mean square, the samples' noise adds alike to all
  std::vector<ValidationPoint> points_;
  std::vector<Candidate*> remaining_;
  Recipe last_recipe_;
  std::shared_ptr<const Method> method_;  // of that recipe; null if it cannot hold the samples
};

}  // namespace

const Candidate& cross_validate(const Dataset& data, double smoothing,
                                std::vector<Candidate>& candidates) {
  return CrossValidation(data, smoothing, candidates).winner();
}

}  // namespace stiefel::detail
