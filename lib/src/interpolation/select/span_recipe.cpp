#include "interpolation/select/span_recipe.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "interpolation/samples/preparation.hpp"
#include "interpolation/select/fold.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// So many samples are left out at the longest steps, and as many again all over the range.
constexpr std::size_t kSpanFolds = 12;

/// Where the columns' error is below this multiple of their span's, the columns hardly mix, so
/// the time to choose a recipe for the span is saved.
constexpr double kMixingRatio = 1.1;

/// The separate span is kept unless its folds are this much worse, or worse than the columns' are.
/// Mixing columns spoil the span between the samples by more than their folds show.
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

/// Norms of the leave-one-out errors in the columns that matter.
struct FoldErrors {
  double columns = 0.0;
  double span = 0.0;
};

FoldErrors fold_errors(const Dataset& data, const Dataset& modes, const Recipe& recipe) {
  const Curve curve = CurveMaker(data)(recipe);
  FoldErrors errors;
  for (const Index i : samples_to_leave_out(modes)) {
    const Matrix truth = modes.bases[i].value.leftCols(modes.leading_columns());
    // Where the method breaks down, the result is a neighbouring sample.
    Matrix found =
        data.bases[curve.layout().nodes[neighbour_of(curve.layout(), curve.node_of(i))].sample]
            .value;
    succeeds([&] { found = Fold(data, curve, i).prediction(); });
    errors.columns = std::hypot(errors.columns, modes.error_near(found, modes.bases[i].value, i));
    errors.span =
        std::hypot(errors.span,
                   (truth - product(found, transposed_product(found, truth))).norm() / data.unit());
  }
  return errors;
}

}  // namespace

Recipe with_span_recipe(const Dataset& data, const FitOptions& options, Recipe recipe) {
  const bool is_prescribed = options.recipe || options.method == "single" ||
                             !options.charts.empty() || options.scheme == Scheme::linear;
  if (options.alignment != Alignment::automatic || is_prescribed || data.is_square() ||
      !data.has_spare_sample()) {
    return recipe;
  }
  succeeds([&] {
    const FoldErrors joint = fold_errors(data, data, recipe);
    if (joint.span < kExactSpan || joint.columns < kMixingRatio * joint.span) {
      return;
    }
    const Dataset spans = span_dataset(data);
    // To save time, only one chart competes with the Grassmann manifold's normal coordinates.
    Recipe separate =
        select_recipe(spans, options, [&](const Recipe& one) {
          return one.chart.empty() || one.chart == recipe.chart || one.chart == "quasi-geodesic";
        }).chosen;
    if (fold_errors(spans, data, separate).span <
        std::min(kSpanPreference * joint.span, joint.columns)) {
      recipe.span = {std::move(separate)};
    }
  });
  return recipe;
}

}  // namespace stiefel::detail
