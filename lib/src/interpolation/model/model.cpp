#include "stiefel/interpolation/model.hpp"

#include "interpolation/core/dominant.hpp"
#include "interpolation/model/fitted.hpp"
#include "interpolation/samples/preparation.hpp"
#include "interpolation/select/options.hpp"
#include "interpolation/select/policy.hpp"
#include "interpolation/select/selection.hpp"
#include "linalg/checks.hpp"
#include "stiefel/interpolation/nodes.hpp"

namespace stiefel {
namespace detail {

Fitted::Fitted(std::shared_ptr<const Dataset> dataset, const Recipe& recipe, double sample_error,
               std::shared_ptr<const ErrorModel> known)
    : data(std::move(dataset)),
      curve(*data, recipe),
      tolerance(sample_error),
      error_model_(std::move(known)) {
  for (const Recipe& of_span : recipe.span) {
    const auto spans = std::make_shared<const Dataset>(span_dataset(*data));
    require_recipe(*spans, of_span);
    span = std::make_shared<Fitted>(spans, of_span, tolerance);
  }
}

Prediction Fitted::predict(const Vector& parameter, int by, bool with_margin) const {
  Prediction columns = predict_columns(parameter, by, with_margin);
  if (span) {
    // Where the span's method breaks down, the columns keep their own span.
    succeeds([&] {
      if (const Prediction own = span->predict(parameter, by); !own.is_fallback) {
        const Jet overlap = transpose(own.basis) * columns.basis;
        columns.basis = own.basis * procrustes_rotation(overlap, Freedom::span);
      }
    });
  }
  return columns;
}

Prediction Fitted::predict_columns(const Vector& parameter, int by, bool with_margin) const {
  const Layout& layout = curve.layout();
  const Vector position = layout.scaling.position(parameter);
  Prediction prediction;
  const auto interpolate = [&] { prediction = curve.at(position, by, with_margin); };
  if (!succeeds(interpolate)) {
    const Matrix scaled = scale_to_nodes(data->nodes, parameter.transpose());
    const bool is_within_ranges = data->period || (scaled.minCoeff() > -kDomainMargin &&
                                                   scaled.maxCoeff() < 1 + kDomainMargin);
    if (!curve.recipe().falls_back_to_nearest || !is_within_ranges) {
      try {
        interpolate();
      } catch (Error& error) {
        data->rename(error);
        throw;
      }
    }
    prediction = {.margin = 0.0, .is_fallback = true};
    prediction.is_nearest_sample = !data->is_square() || !succeeds([&] {
      prediction.basis =
          nearest_in_component(*data, layout, flatten(curve.pieces(position, by)), by != kValue);
    });
    if (prediction.is_nearest_sample) {
      const Matrix nearest = data->basis_at(layout.nodes[layout.nearest(position, 1)[0]]).value;
      prediction.basis = {nearest, by == kValue ? Matrix() : Matrix(0.0 * nearest)};
    }
  }
  if (by != kValue) {
    prediction.basis.slope /= layout.scaling.jacobian(position)[by];
  }
  return prediction;
}

double Fitted::estimate(const Vector& parameter, const Prediction& prediction) const {
  return prediction.is_fallback ? data->largest_error() : estimator()(parameter);
}

Assessment Fitted::assess(const Vector& parameter, const Prediction& prediction) const {
  Assessment assessment{estimate(parameter, prediction), prediction.margin,
                        !data->period && is_extrapolation(data->nodes, parameter)};
  assessment.orthonormality_defect = orthonormality_defect(prediction.basis.value) / data->unit();
  const auto warn = [&](const char* kind, std::string text) {
    assessment.remarks.push_back({true, kind, std::move(text)});
  };
  if (assessment.extrapolated) {
    warn("extrapolated", "lies outside the samples: this is extrapolation");
  }
  if (prediction.is_nearest_sample) {
    warn("nearest_sample",
         "is where the method breaks down, so the result is only the nearest sample; add samples "
         "there");
  }
  if (!prediction.certified) {
    warn("uncertified", "rests on a Log that is not certified to be the shortest geodesic");
  }
  if (assessment.error_estimate > kPolicy.large_error) {
    warn("large_error",
         "may be far off: its estimated error is " + show(assessment.error_estimate) +
             (span ? ", and that of its span " + show(span->estimator()(parameter)) : ""));
  }
  return assessment;
}

int Fitted::direction(Index by) const {
  if (by < 0 || by >= data->nodes.cols()) {
    throw InvalidArgument("there is no parameter with the index " + std::to_string(by));
  }
  return static_cast<int>(by);
}

Matrix Fitted::expand(Matrix coordinates) const {
  return frame ? frame->expand(coordinates) : std::move(coordinates);
}

}  // namespace detail

Model::Model(std::shared_ptr<const detail::Fitted> fitted) : fitted_(std::move(fitted)) {}

Matrix Model::point(const Vector& parameter) const {
  return fitted_->expand(fitted_->predict(parameter).basis.value);
}

Matrix Model::point(double t) const { return point(Vector::Constant(1, t)); }

Matrix Model::derivative(const Vector& parameter, Index by) const {
  return fitted_->expand(fitted_->predict(parameter, fitted_->direction(by)).basis.slope);
}

std::pair<Matrix, Assessment> Model::evaluate_derivative(const Vector& parameter, Index by) const {
  detail::Prediction prediction = fitted_->predict(parameter, fitted_->direction(by), true);
  Assessment assessment = fitted_->assess(parameter, prediction);
  return {fitted_->expand(std::move(prediction.basis.slope)), std::move(assessment)};
}

Matrix Model::derivative(double t) const { return derivative(Vector::Constant(1, t)); }

double Model::error_estimate(const Vector& parameter) const {
  return fitted_->estimate(parameter, fitted_->predict(parameter));
}

double Model::error_estimate(double t) const { return error_estimate(Vector::Constant(1, t)); }

Assessment Model::assess(const Vector& parameter) const {
  return fitted_->assess(parameter, fitted_->predict(parameter, detail::kValue, true));
}

Evaluation Model::evaluate(const Vector& parameter) const {
  detail::Prediction prediction = fitted_->predict(parameter, detail::kValue, true);
  Assessment assessment = fitted_->assess(parameter, prediction);
  return {fitted_->expand(std::move(prediction.basis.value)), std::move(assessment)};
}

Vector Model::values(const Vector& parameter) const { return fitted_->values().at(parameter); }

Assessment Model::assess_values(const Vector& parameter) const {
  Assessment assessment = assess(parameter);
  assessment.values_error = fitted_->values().estimate(parameter);
  return assessment;
}

Eigen::MatrixXi Model::order() const {
  const detail::Dataset& data = *fitted_->data;
  const auto modes = static_cast<int>(data.columns / data.width());
  if (data.order.size() == 0) {
    return Eigen::RowVectorXi::LinSpaced(modes, 0, modes - 1).replicate(data.nodes.rows(), 1);
  }
  return data.order.cast<int>();
}

Matrix Model::global_basis(Index count) const {
  const detail::Dataset& data = *fitted_->data;
  Matrix coordinates;
  const auto decompose = [&] {
    const Matrix all = detail::pooled_samples(data);
    if (const Index most = std::min(all.rows(), all.cols()) / data.width();
        count < 1 || count > most) {
      throw InvalidArgument("a global basis of these samples has from 1 to " +
                            std::to_string(most) + " columns, not " + std::to_string(count));
    }
    coordinates = detail::leading_modes({all}, data.width() * count, data.is_complex).left.value;
    if (fitted_->frame && fitted_->frame->ranks() != nullptr) {
      fitted_->frame->ranks()->share(coordinates);
    }
  };
  fitted_->on_all_parts(detail::Ranks::Task::global_basis, decompose,
                        Vector::Constant(1, static_cast<double>(count)));
  return fitted_->expand(std::move(coordinates));
}

bool Model::has_svd() const { return fitted_->data->has_snapshots; }
bool Model::has_values() const { return fitted_->data->values.size() != 0; }
const Recipe& Model::recipe() const { return fitted_->curve.recipe(); }
const std::vector<Remark>& Model::remarks() const { return fitted_->remarks; }
const Matrix& Model::nodes() const { return fitted_->data->nodes; }
Index Model::rows() const { return fitted_->frame ? fitted_->frame->rows() : fitted_->data->rows; }
Index Model::columns() const { return fitted_->data->columns; }
bool Model::is_complex() const { return fitted_->data->is_complex; }

}  // namespace stiefel
