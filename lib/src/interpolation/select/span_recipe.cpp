#include <algorithm>
#include <cmath>
#include <map>

#include "interpolation/samples/preparation.hpp"
#include "interpolation/samples/steps.hpp"
#include "interpolation/select/selection.hpp"

namespace stiefel::detail {
namespace {

/// The most samples that are left out.
constexpr std::size_t kSpanFolds = 24;

/// Where the columns' error is below this multiple of their span's, the columns hardly mix, so
/// the time to choose a recipe for the span is saved.
constexpr double kMixingRatio = 1.04;

/// A span's error below this is rounding.
constexpr double kExactSpan = 1e-13;

using Predictions = std::map<Index, Matrix>;

/// Of samples that are spread over the range. Where the method breaks down without a sample, the
/// prediction is its neighbour.
Predictions predict_some(const Curve& curve) {
  const Dataset& data = curve.data();
  const std::size_t count = std::min(kSpanFolds, data.steps.size());
  Predictions predictions;
  for (std::size_t k = 0; k < count; ++k) {
    // Each step starts nearer to the middle than it ends, so this sample is not extrapolated.
    const Index i = data.steps[k * data.steps.size() / count].from;
    if (std::ranges::binary_search(data.used, i) && !predictions.contains(i)) {
      predictions[i] = curve.basis_of(curve.neighbour_of(i));
      succeeds([&] { predictions[i] = predict_left_out(curve, i); });
    }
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
    const Predictions joint = predict_some({data, recipe});
    const double span_error = error_norm(data, joint, [&](const Matrix& a, const Matrix& b, Index) {
      return norm_outside(a, b.leftCols(data.leading_columns())) / data.unit();
    });
    const double mixing = error_norm(data, joint, prediction_error(data)) / span_error;
    // A span's recipe also weighs the modes by their singular values, if snapshots give those.
    if (span_error < kExactSpan || (mixing < kMixingRatio && !data.has_snapshots)) {
      return;
    }
    const Dataset spans = span_dataset(data);
    Recipe separate = select_recipe(spans, options).chosen;
    const Distance distance = prediction_error(spans);
    if (error_norm(spans, predict_some({spans, separate}), distance) <
        error_norm(spans, joint, distance)) {
      recipe.span = {std::move(separate)};
    }
  });
  return recipe;
}

}  // namespace stiefel::detail
