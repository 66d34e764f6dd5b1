#include "interpolation/select/selection.hpp"
#include "interpolation/samples/steps.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>

#include "interpolation/select/gaps.hpp"
#include "interpolation/select/policy.hpp"
#include "interpolation/select/prediction_error.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/threads.hpp"

// Selection by cross-validation. A recipe's score is its estimated error in the gaps beside some
// samples, the validation points. All recipes are scored on a few points, and the better ones on
// more.

namespace stiefel::detail {
namespace {

constexpr double kEqualToRounding = 1e-6;  // as a relative difference of errors

/// A cheap preliminary round that discards candidates unlikely to win.
struct Screening {
  std::size_t points;
  std::size_t most_kept;
  double worst_ratio;  // of a score to the best
};
constexpr std::array<Screening, 2> kScreenings{{{4, 48, 30.0}, {12, 12, 10.0}}};
constexpr std::size_t kMostValidationPoints = 96;

/// Past this estimated error, a candidate is also checked for overshoot.
constexpr double kCoarseError = 0.03;
constexpr double kOvershoot = 0.5;  // as a distance between bases

/// A sample to leave out, and the nearby parameters at which the error is estimated.
struct ValidationPoint {
  Index sample = 0;
  std::vector<Vector> probes;
  double clearance = 0.0;
};

struct Candidate {
  Recipe recipe;
  std::vector<double> errors;  // at the first points
  double score = 0.0;
};

std::vector<Recipe> proposed_recipes(const Dataset& data, const FitOptions& options) {
  const std::string& method = options.method;
  std::vector<Recipe> recipes;
  for (const MethodType& type : method_types()) {
    if (method == "auto" ? type.uses_chart || options.charts.empty() : method == type.name) {
      std::ranges::move(type.propose(data, options), std::back_inserter(recipes));
    }
  }
  if (recipes.empty()) {
    throw InvalidArgument("the method " + method +
                          " has no such scheme or degree for these samples");
  }
  return recipes;
}

/// On a line, the gaps on both sides of each inner sample; else the widest gap beside each.
std::vector<ValidationPoint> all_validation_points(const Layout& layout) {
  std::vector<ValidationPoint> points;
  const Index ends = layout.dimension() == 1 ? 1 : 0;
  for (Index node = ends; node < layout.size() - ends; ++node) {
    std::vector<GapPoint> gaps = gap_points_near(layout, node);
    if (layout.nodes[node].lap != 0 || gaps.empty()) {
      continue;
    }
    std::ranges::stable_sort(gaps, std::greater<>(), &GapPoint::clearance);
    ValidationPoint& point =
        points.emplace_back(ValidationPoint{layout.nodes[node].sample, {}, gaps[0].clearance});
    for (Index k = 0; k <= ends && k < std::ssize(gaps); ++k) {
      point.probes.push_back(layout.scaling.parameter(gaps[k].position));
    }
  }
  return points;
}

/// Ranks the outlying values first, and the rest as `spread` does, which is at most 1.
std::vector<double> outliers_then_spread(std::vector<double> values,
                                         const std::vector<double>& spread) {
  const double median = values.empty() ? 0.0 : values[descending(values)[values.size() / 2]];
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = values[k] > kPolicy.outlying_error * median ? 1.0 + values[k] : spread[k];
  }
  return values;
}

/// Up to `count` points. Every prefix of the list mixes the roughest samples, the widest gaps, and
/// points that are spread over the whole range.
std::vector<ValidationPoint> validation_points(const Dataset& data, const Recipe& scaled,
                                               std::size_t count, bool removes_noise) {
  const Curve plain = CurveMaker(data)({.method = "projection",
                                        .quantity = modelled_quantity(data, Quantity::coordinates),
                                        .degree = 0,
                                        .logarithmic = scaled.logarithmic});
  std::vector<ValidationPoint> all = all_validation_points(plain.layout());
  std::vector<Index> samples(all.size());
  std::vector<double> clearances(all.size());
  std::ranges::transform(all, samples.begin(), &ValidationPoint::sample);
  std::ranges::transform(all, clearances.begin(), &ValidationPoint::clearance);
  std::vector<double> spread(all.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    spread[k] = k == 0 || k + 1 == all.size() ? 1.0 : golden_sequence(static_cast<Index>(k));
  }
  // The roughest of noisy samples are mostly the noisiest, which a recipe predicts only by luck.
  const auto ranking = [&](const std::vector<double>& values) {
    return descending(removes_noise ? outliers_then_spread(values, spread) : values);
  };
  const std::array rankings{ranking(roughness(data, plain, samples)), ranking(clearances),
                            descending(spread)};
  std::array<std::size_t, 3> next{};
  std::vector<bool> is_taken(all.size());
  std::vector<ValidationPoint> points;
  while (points.size() < std::min(count, all.size())) {
    const std::size_t turn = std::min<std::size_t>(points.size() % 4, 2);
    const std::size_t k = rankings.at(turn)[next.at(turn)++];
    if (!is_taken[k]) {
      is_taken[k] = true;
      points.push_back(std::move(all[k]));
    }
  }
  return points;
}

/// The piecewise geodesic, which is the manifold's analogue of linear interpolation.
std::optional<Recipe> geodesic_recipe(const Dataset& data, const std::vector<Candidate>& candidates,
                                      bool uses_derivatives) {
  CurveMaker make_curve(data);
  for (const Candidate& candidate : candidates) {
    const Recipe& recipe = candidate.recipe;
    const bool is_geodesic =
        method_type(recipe.method).needs_windows && recipe.uses_derivatives == uses_derivatives &&
        (data.freedom() == Freedom::span ? recipe.chart == "quasi-geodesic"
                                         : data.chart(recipe.chart).follows_metric);
    if (is_geodesic && succeeds([&] {
          const Curve curve = make_curve(recipe);
          const Layout& layout = curve.layout();
          for (const Step& step : data.steps) {
            const auto place = [&](Index i) {
              return layout.scaling.position(data.nodes.row(i).transpose());
            };
            curve.at(0.5 * place(step.from) + 0.5 * place(step.to.sample));
          }
        })) {
      return recipe;
    }
  }
  return std::nullopt;
}

Selection selection_of(const Recipe& chosen, const std::vector<Candidate>& candidates) {
  const auto share_method = [](const Recipe& a, const Recipe& b) {
    return a.method == b.method && a.chart == b.chart && a.quantity == b.quantity;
  };
  Selection selection{chosen};
  for (auto first = candidates.begin(), end = first; first != candidates.end(); first = end) {
    end = std::find_if(first, candidates.end(), [&](const Candidate& other) {
      return !share_method(other.recipe, first->recipe);
    });
    const auto best = std::ranges::min_element(first, end, {}, [](const Candidate& candidate) {
      return std::tuple(std::isinf(candidate.score), -std::ssize(candidate.errors),
                        candidate.score);
    });
    selection.considered.push_back(share_method(chosen, best->recipe) ? chosen : best->recipe);
  }
  return selection;
}

class CrossValidation {
 public:
  CrossValidation(const Dataset& data, const FitOptions& options, Tuning& tuning,
                  std::vector<ValidationPoint> points, bool removes_noise)
      : data_(data),
        options_(options),
        tuning_(tuning),
        make_curve_(data),
        distance_(prediction_error(data)),
        points_(std::move(points)),
        removes_noise_(removes_noise),
        exponent_(removes_noise ? 2.0 : kPolicy.score_exponent) {}

  /// The simplest candidate within one standard error of the best. The candidates are listed
  /// simplest first, and the first takes part in every round.
  const Candidate& winner(std::vector<Candidate>& candidates) {
    std::vector<Candidate*> remaining(candidates.size());
    std::ranges::transform(candidates, remaining.begin(), [](Candidate& one) { return &one; });
    for (const Screening& round : kScreenings) {
      if (round.points < points_.size()) {
        score_all(remaining, round.points);
        if (removes_noise_) {
          drop_equivalent_charts(remaining, kPolicy.equal_under_noise);
        }
        screen(remaining, round);
      }
    }
    if (points_.size() > kScreenings.back().points) {
      drop_equivalent_charts(remaining, kEqualToRounding);
    }
    score_all(remaining, points_.size());
    const Candidate& best = *std::ranges::min(remaining, {}, &Candidate::score);
    const auto simplest = std::ranges::find_if(remaining, [&](const Candidate* one) {
      return !(one->score > within_one_standard_error(best, *one));
    });
    return **simplest;
  }

 private:
  /// The best score plus its standard error (Breiman et al., 1984).
  double within_one_standard_error(const Candidate& best, const Candidate& other) const {
    const Index count = std::ssize(best.errors);
    if (count == 1) {
      return kPolicy.single_point_margin * best.score;
    }
    Eigen::ArrayXd terms = (weighted_errors(best) / best.score).pow(exponent_);
    // The noise of a sample is in both errors, so only the paired differences are uncertain.
    if (removes_noise_ && std::isfinite(other.score)) {
      terms -= (weighted_errors(other) / best.score).pow(exponent_);
    }
    const double variance = (terms - terms.mean()).square().mean() / static_cast<double>(count - 1);
    return best.score * std::pow(1.0 + std::sqrt(variance), 1 / exponent_);
  }

  /// Of charts that give the same errors with the same weights, only the first can win. On square
  /// matrices, most charts coincide.
  void drop_equivalent_charts(std::vector<Candidate*>& remaining, double tolerance) const {
    std::vector<Candidate*> kept;
    for (Candidate* candidate : remaining) {
      const Eigen::ArrayXd errors = weighted_errors(*candidate);
      const auto is_equivalent = [&](const Candidate* earlier) {
        const double scale = removes_noise_ ? candidate->score : 0.0;
        if (!errors.allFinite() ||
            !((weighted_errors(*earlier) - errors).abs() <= tolerance * errors.max(scale)).all()) {
          return false;
        }
        Recipe recipe = earlier->recipe;
        recipe.chart = candidate->recipe.chart;
        return describe(recipe) == describe(candidate->recipe);
      };
      if (std::ranges::none_of(kept, is_equivalent)) {
        kept.push_back(candidate);
      }
    }
    remaining = std::move(kept);
  }

  static void screen(std::vector<Candidate*>& remaining, const Screening& round) {
    std::vector<double> scores(remaining.size());
    std::ranges::transform(remaining, scores.begin(), &Candidate::score);
    std::vector<std::size_t> order(remaining.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::ranges::stable_sort(order, {}, [&](std::size_t k) { return rounded_distance(scores[k]); });
    // Keep the best of each scheme, since further points may rule out the leading scheme.
    std::set<Scheme> seen;
    for (std::size_t place = 0; place < order.size(); ++place) {
      const std::size_t k = order[place];
      const bool is_promising =
          place < round.most_kept && scores[k] <= round.worst_ratio * scores[order[0]];
      if (!seen.insert(remaining[k]->recipe.scheme).second && !is_promising && k != 0) {
        remaining[k] = nullptr;
      }
    }
    std::erase(remaining, nullptr);
  }

  void score_all(const std::vector<Candidate*>& remaining, std::size_t count) {
    for (Candidate* candidate : remaining) {
      throw_if_fit_cancelled(options_);
      std::vector<double>& errors = candidate->errors;
      const Index known = std::ssize(errors);
      errors.resize(count, INFINITY);
      const ErrorModel& model = *tuning_.error_model(candidate->recipe);
      const bool works = succeeds([&] {
        const Curve curve = make_curve_(candidate->recipe);
        if (!moves_samples_too_far(curve, count)) {
          parallel_for(std::ssize(errors) - known, [&](Index k) {
            errors[known + k] = error_at(points_[known + k], curve, model);
          });
        }
      });
      if (!works) {
        errors.assign(count, INFINITY);
      }
    }
    weigh_points(remaining, static_cast<Index>(count));
    const double rounding = 4 * kEpsilon * std::sqrt(static_cast<double>(data_.columns));
    for (Candidate* candidate : remaining) {
      const double mean = weighted_errors(*candidate).pow(exponent_).mean();
      candidate->score =
          std::isnan(mean) ? INFINITY : std::max(std::pow(mean, 1 / exponent_), rounding);
    }
  }

  /// Down-weights the points where every candidate does badly, such as a gap in the data, so that
  /// they do not dominate the score. Their least error becomes comparable to that elsewhere.
  void weigh_points(const std::vector<Candidate*>& remaining, Index count) {
    Eigen::ArrayXd least = Eigen::ArrayXd::Constant(count, data_.largest_error());
    for (const Candidate* candidate : remaining) {
      for (Index k = 0; k < count; ++k) {
        least[k] = std::fmin(least[k], candidate->errors[k]);
      }
    }
    Eigen::ArrayXd sorted = least;
    std::sort(sorted.begin(), sorted.end());
    const double median = sorted[(count - 1) / 2];
    const double unresolved = options_.smoothing > 0.0 ? 0.0 : kPolicy.large_error;
    weights_ = (least > std::max(kPolicy.outlying_error * median, unresolved))
                   .select(median / least, Eigen::ArrayXd::Ones(count));
    // Cap the errors at such points, so that they do not decide the amount of smoothing.
    ceiling_ = options_.smoothing > 0.0 ? kPolicy.outlying_error / 2 * median : INFINITY;
  }

  Eigen::ArrayXd weighted_errors(const Candidate& candidate) const {
    const Eigen::ArrayXd errors =
        weights_ * Eigen::Map<const Eigen::ArrayXd>(candidate.errors.data(), weights_.size());
    return (weights_ < 1.0 && errors.isFinite()).select(errors.min(ceiling_), errors);
  }

  const Matrix& basis_of(const Curve& curve, Index node) const {
    return data_.bases[curve.layout().nodes[node].sample].value;
  }

  bool moves_samples_too_far(const Curve& curve, std::size_t count) const {
    if (!curve.recipe().smooths || options_.smoothing == kAutomaticSmoothing) {
      return false;
    }
    double squares = 0.0;
    for (const ValidationPoint& point : std::span(points_).first(count)) {
      const Index node = curve.node_of(point.sample);
      const Matrix smoothed = curve.at(curve.layout().positions.col(node)).basis.value;
      squares += std::pow(data_.error(smoothed, basis_of(curve, node)), 2);
    }
    // The samples not yet seen can only add to the sum.
    return std::sqrt(squares / static_cast<double>(points_.size())) > options_.smoothing;
  }

  double error_at(const ValidationPoint& point, const Curve& curve, const ErrorModel& model) const {
    std::vector<WeightedResidual> residuals;
    double error = 0.0;
    if (!succeeds([&] {
          // To save time with more than two axes, each point is validated along only one.
          const Index axes = data_.nodes.cols() == 2 ? 2 : 1;
          for (const Residual& residual :
               validation_residuals(data_, curve, point.sample, distance_, axes)) {
            residuals.push_back({model.observe(residual)});
          }
        })) {
      // The method may fail across the doubled gap, and still work on all samples.
      const Index node = curve.node_of(point.sample);
      error =
          data_.error(basis_of(curve, neighbour_of(curve.layout(), node)), basis_of(curve, node));
    }
    for (const Vector& probe : point.probes) {
      const Layout& layout = curve.layout();
      const Stencil stencil = curve.stencil(layout.scaling.position(probe));
      if (kPolicy.weight_headroom * lebesgue_constant(stencil) * kDomainMargin >= 1.0) {
        return INFINITY;
      }
      error = std::max(error, model.estimate(model.variance_of(layout, stencil, probe), residuals));
    }
    if (error > kCoarseError && data_.nodes.cols() == 1) {
      succeeds([&] { error = overshoots(point, curve) ? data_.largest_error() : error; });
    }
    const bool is_penalised = curve.recipe().scheme == Scheme::kriging;
    return error *
           (1.0 + (is_penalised ? kPolicy.kriging_penalty / std::pow(points_.size(), 2) : 0.0));
  }

  /// Whether the curve strays much farther from a sample than its neighbours lie. Residuals cannot
  /// exceed the manifold's diameter, so on coarse samples they understate such an oscillation.
  bool overshoots(const ValidationPoint& point, const Curve& curve) const {
    const Index node = curve.node_of(point.sample);
    const auto distance = [&](const Matrix& u) { return data_.error(u, basis_of(curve, node)); };
    double farthest = 0.0;
    for (const Vector& probe : point.probes) {
      farthest = std::max(farthest,
                          distance(curve.at(curve.layout().scaling.position(probe)).basis.value));
    }
    return farthest > kOvershoot + std::max(distance(basis_of(curve, node - 1)),
                                            distance(basis_of(curve, node + 1)));
  }

  const Dataset& data_;
  const FitOptions& options_;
  Tuning& tuning_;
  CurveMaker make_curve_;
  Distance distance_;
  std::vector<ValidationPoint> points_;
  bool removes_noise_;
  double exponent_;  // of the power mean; in a mean square, the samples' noise adds alike to all
  Eigen::ArrayXd weights_;     // of the points that have been scored
  double ceiling_ = INFINITY;  // on a weighted error, where the weight is below 1
};

}  // namespace

void throw_if_fit_cancelled(const FitOptions& options) {
  if (options.is_cancelled && options.is_cancelled()) {
    throw Cancelled("the fit was cancelled");
  }
}

Selection select_recipe(const Dataset& data, const FitOptions& options,
                        const std::function<bool(const Recipe&)>& is_wanted) {
  if (options.recipe) {
    return {*options.recipe, {*options.recipe}};
  }
  Tuning tuning(data, options);
  std::vector<Candidate> candidates;
  for (Recipe& recipe : proposed_recipes(data, options)) {
    throw_if_fit_cancelled(options);
    if (is_wanted && !is_wanted(recipe)) {
      continue;
    }
    // All folds of one polynomial show the same divided difference, which may be small by chance.
    if (!options.scheme && recipe.scheme == Scheme::polynomial && recipe.window == 0 &&
        tuning.error_model(recipe)->process().is_rough()) {
      continue;
    }
    recipe.falls_back_to_nearest = options.method == "auto";
    candidates.push_back({tuning.completed(std::move(recipe))});
  }
  const bool is_linear = options.scheme == Scheme::linear && options.smoothing == 0.0;
  if (!data.has_spare_sample() || is_linear) {
    const bool uses_derivatives = data.has_slopes && !is_linear;
    if (const std::optional<Recipe> geodesic =
            geodesic_recipe(data, candidates, uses_derivatives)) {
      return selection_of(*geodesic, candidates);
    }
  }
  if (!data.has_spare_sample() || candidates.size() == 1) {
    const auto matching = std::ranges::find(candidates, data.has_slopes, [](const Candidate& one) {
      return one.recipe.uses_derivatives;
    });
    return selection_of((matching != candidates.end() ? *matching : candidates[0]).recipe,
                        candidates);
  }
  const bool is_costly = has_large_windows(candidates[0].recipe, data.nodes.cols());
  const bool removes_noise =
      options.smoothing > 0.0 && tuning.error_model(candidates[0].recipe)->process().nugget > 0.0;
  CrossValidation validation(
      data, options, tuning,
      validation_points(data, candidates[0].recipe,
                        is_costly ? kScreenings[1].points : kMostValidationPoints, removes_noise),
      removes_noise);
  const Candidate& winner = validation.winner(candidates);
  const bool is_blind = outruns_folds(data) && options.smoothing == 0.0 &&
                        winner.score > (data.is_square() ? kCoarseError : kPolicy.large_error);
  const std::optional<Recipe> geodesic =
      is_blind ? geodesic_recipe(data, candidates, data.has_slopes) : std::nullopt;
  Selection selection = selection_of(geodesic.value_or(winner.recipe), candidates);
  selection.error_model = tuning.error_model(selection.chosen);
  return selection;
}

}  // namespace stiefel::detail
