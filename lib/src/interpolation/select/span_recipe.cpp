#include <algorithm>
#include <cmath>
#include <set>

#include "interpolation/samples/preparation.hpp"
#include "interpolation/samples/steps.hpp"
#include "interpolation/select/selection.hpp"

namespace stiefel::detail {
namespace {

/// The number of samples left out at the longest steps, and again across the whole range.
constexpr std::size_t kSpanFolds = 12;

/// Where the columns' error is below this multiple of their span's, the columns hardly mix, so
/// the time to choose a recipe for the span is saved.
constexpr double kMixingRatio = 1.04;

/// Cross-validation understates the harm that mixing columns do to the span. So a separate span
/// recipe is kept even if its error is larger by the mixing ratio, up to this factor.
constexpr double kSpanPreference = 1.5;

/// A span's error below this is rounding.
constexpr double kExactSpan = 1e-13;

/// Each step starts nearer to the middle than it ends, so these samples are not extrapolated.
std::set<Index> samples_to_leave_out(const Dataset& data) {
  std::vector<Step> steps = data.steps;
  std::erase_if(
      steps, [&](const Step& step) { return !std::ranges::binary_search(data.used, step.from); });
  const std::size_t count = std::min(kSpanFolds, steps.size());
  std::set<Index> samples;
  for (std::size_t k = 0; k < count; ++k) {
    samples.insert(steps[k * steps.size() / count].from);
  }
  std::ranges::stable_sort(steps, std::greater<>(),
                           [](const Step& step) { return rounded_distance(step.gap); });
  for (const Step& step : std::span(steps).first(count)) {
    samples.insert(step.from);
  }
  return samples;
}

using Predictions = std::vector<std::pair<Index, Matrix>>;

/// Where the method breaks down without a sample, the prediction is its neighbour.
Predictions predict_all(const Curve& curve, const std::set<Index>& samples) {
  Predictions predictions;
  for (const Index i : samples) {
    predictions.emplace_back(i, curve.basis_of(curve.neighbour_of(i)));
    succeeds([&] { predictions.back().second = predict_left_out(curve, i); });
  }
  return predictions;
}

double error_norm(const Dataset& data, const Predictions& predictions, const Distance& distance) {
  double norm = 0.0;
  for (const auto& [i, found] : predictions) {
    norm = std::hypot(norm, distance(found, data.bases[i].value, i));
  }
  return norm;
}

}  // namespace

Recipe with_span_recipe(const Dataset& data, const FitOptions& options, Recipe recipe) {
  const bool is_prescribed = options.recipe || options.method == "single" ||
                             !options.charts.empty() || options.scheme == Scheme::linear;
  if (options.alignment != Alignment::automatic || is_prescribed || data.is_square() ||
      !data.has_spare_sample() || outruns_folds(data)) {
    return recipe;
  }
  succeeds([&] {
    const std::set<Index> samples = samples_to_leave_out(data);
    const Predictions joint = predict_all({data, recipe}, samples);
    const double span_error = error_norm(data, joint, [&](const Matrix& a, const Matrix& b, Index) {
      return norm_outside(a, b.leftCols(data.leading_columns())) / data.unit();
    });
    const double mixing = error_norm(data, joint, prediction_error(data)) / span_error;
    // A span's recipe also weighs the modes by their singular values, if snapshots give those.
    if (span_error < kExactSpan || (mixing < kMixingRatio && !data.has_snapshots)) {
      return;
    }
    const Dataset spans = span_dataset(data);
    // Other charts seldom won for a span, and trying them all would double the time of the fit.
    Recipe separate = select_recipe(spans, options, [&](const Recipe& one) {
                        return one.chart.empty() || one.chart == recipe.chart ||
                               one.chart == "quasi-geodesic" || one.chart == "polar-light";
                      }).chosen;
    const Distance distance = prediction_error(spans);
    if (error_norm(spans, predict_all({spans, separate}, samples), distance) <
        std::min(mixing, kSpanPreference) * error_norm(spans, joint, distance)) {
      recipe.span = {std::move(separate)};
    }
  });
  return recipe;
}

}  // namespace stiefel::detail
