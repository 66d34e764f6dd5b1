#include <cmath>

#include "interpolation/model/fitted.hpp"
#include "interpolation/select/options.hpp"
#include "interpolation/select/selection.hpp"

namespace stiefel::detail {
namespace {

/// A leave-one-out residual of this fraction of a sample shows that it cannot be predicted.
constexpr double kLargeResidual = 0.5;

/// The factor that gives the largest matrix the norm of a basis, as the estimator assumes.
double scale_of(const std::vector<Datum>& matrices) {
  double largest = 0.0;
  for (const Datum& matrix : matrices) {
    largest = std::max(largest, matrix.value.stableNorm());
  }
  return largest > 0.0 ? largest / std::sqrt(matrices[0].value.cols()) : 1.0;
}

Dataset field_data(const Dataset& samples, std::vector<Datum> matrices, double scale) {
  Dataset data;
  data.is_field = true;
  data.nodes = samples.nodes;
  data.used = samples.used;
  data.period = samples.period;
  data.steps = samples.steps;
  data.axes = samples.axes;
  data.anchor_sample = samples.anchor_sample;
  data.rows = matrices[0].value.rows();
  data.columns = matrices[0].value.cols();
  data.has_slopes = !matrices[0].slopes.empty();
  data.lacks_slopes = samples.lacks_slopes;
  data.bases = std::move(matrices);
  for (Datum& matrix : data.bases) {
    matrix.value /= scale;
    for (Matrix& slope : matrix.slopes) {
      slope /= scale;
    }
  }
  return data;
}

/// Whether many samples have large leave-one-out residuals, as near a sharp resonance. Regions that
/// look smooth may then hide unresolved features too.
bool is_unresolved(const Curve& curve) {
  constexpr Index kMostFolds = 64;
  const Dataset& data = curve.data();
  if (!data.has_spare_sample()) {
    return false;
  }
  const Index count = std::min(kMostFolds, std::ssize(data.used));
  double mean = 0.0;
  for (const Index i : data.used) {
    mean += data.bases[i].value.norm() / static_cast<double>(data.used.size());
  }
  Index missed = 0;
  for (Index k = 0; k < count; ++k) {
    const Index i = data.used[k * std::ssize(data.used) / count];
    const double size = std::max(data.bases[i].value.norm(), 0.1 * mean);
    succeeds([&] {
      const double residual = (predict_left_out(curve, i) - data.bases[i].value).norm();
      missed += residual > kLargeResidual * size ? 1 : 0;
    });
  }
  // With one parameter, the two ends are extrapolated, so allow two large residuals.
  return missed > 2 && 4 * missed >= count;
}

}  // namespace

Field::Field(const Dataset& samples, std::vector<Datum> matrices, FitOptions options)
    : scale_(scale_of(matrices)) {
  const auto data =
      std::make_shared<const Dataset>(field_data(samples, std::move(matrices), scale_));
  if (options.recipe) {
    require_recipe(*data, *options.recipe);
  }
  if (options.scheme == Scheme::hermite && !data->has_slopes) {
    options = {.smoothing = options.smoothing, .scale = options.scale};
  }
  options.method = "projection";
  const Selection selection = select_recipe(*data, options);
  model_ = std::make_unique<Fitted>(data, selection.chosen, 0.0, selection.error_model);
  is_unresolved_ = is_unresolved(model_->curve);
}

double Field::estimate(const Vector& parameter) const {
  const Curve& curve = model_->curve;
  const double error = scale_ * model_->estimator()(parameter);
  const bool is_sample = curve.passes_sample_at(curve.layout().scaling.position(parameter));
  return is_unresolved_ && !is_sample ? std::max(error, kLargeResidual * at(parameter).norm())
                                      : error;
}

const Field& Fitted::values() const {
  if (data->values.size() == 0) {
    throw InvalidArgument("the fit was given no values");
  }
  return values_.get([&] {
    std::vector<Datum> rows;
    for (const auto& row : data->values.rowwise()) {
      rows.push_back({row.transpose()});
    }
    return std::make_shared<Field>(*data, std::move(rows), values_options);
  });
}

}  // namespace stiefel::detail
