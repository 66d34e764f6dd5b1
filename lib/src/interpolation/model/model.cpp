#include "stiefel/interpolation/model.hpp"

#include <cmath>

#include "interpolation/core/ranks.hpp"
#include "interpolation/methods/recipe_checks.hpp"
#include "interpolation/model/fitted.hpp"
#include "interpolation/samples/preparation.hpp"
#include "interpolation/select/global_basis.hpp"
#include "interpolation/select/policy.hpp"
#include "linalg/checks.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

/// Below this estimate, a wide gap has done no harm.
constexpr double kNoticeableEstimate = 0.01;

constexpr Index kMostSuggestions = 10000;

Vector as_parameter(double t) { return Vector::Constant(1, t); }

}  // namespace

Assessment detail::assessment_of(const Fitted& fitted, const Vector& parameter,
                                 const Prediction& prediction) {
  const detail::Dataset& data = *fitted.data;

  const double estimate = fitted.estimate(parameter, prediction);
  Assessment assessment{estimate, prediction.margin,
                        !data.period && is_extrapolation(data.nodes, parameter)};
  assessment.orthonormality_defect = orthonormality_defect(prediction.basis.value) / data.unit();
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
  if (assessment.error_estimate > detail::kPolicy.large_error) {
    warn("large_error",
         "may be far off: its estimated error is " + detail::show(assessment.error_estimate) +
             (fitted.span ? ", and that of its span " + show(fitted.span->estimator().at(parameter))
                          : ""));
  }
  return assessment;
}

namespace detail {

Fitted::Fitted(std::shared_ptr<const Dataset> dataset, std::optional<CommonFrame> common,
               Curve fitted, std::vector<Remark> noticed, double sample_error,
               std::shared_ptr<const ErrorModel> known)
    : data(std::move(dataset)),
      frame(std::move(common)),
      curve(std::move(fitted)),
      remarks(std::move(noticed)),
      tolerance(sample_error),
      error_model_(std::move(known)) {
  for (const Recipe& recipe : curve.recipe().span) {
    const auto spans = std::make_shared<const Dataset>(span_dataset(*data));
    require_recipe(*spans, recipe);
    span = std::make_shared<Fitted>(spans, std::nullopt, CurveMaker(*spans)(recipe),
                                    std::vector<Remark>(), tolerance);
  }
}

bool Fitted::is_within_ranges(const Vector& parameter) const {
  const Matrix scaled = scale_to_nodes(data->nodes, parameter.transpose());
  return data->period ||
         (scaled.minCoeff() > -kDomainMargin && scaled.maxCoeff() < 1 + kDomainMargin);
}

Prediction Fitted::predict(const Vector& parameter, int by, bool with_margin) const {
  Prediction columns = predict_columns(parameter, by, with_margin);
  if (span) {
    // Where the span's method breaks down, the columns keep their own span.
    succeeds([&] {
      if (const Prediction own = span->predict(parameter, by); !own.is_nearest_sample) {
        const Jet overlap = transpose(own.basis) * columns.basis;
        columns.basis = own.basis * procrustes_rotation(overlap, Freedom::span);
      }
    });
  }
  return columns;
}

Prediction Fitted::predict_columns(const Vector& parameter, int by, bool with_margin) const {
  const Scaling& scaling = curve.layout().scaling;
  const Vector position = scaling.position(parameter);
  Prediction prediction;
  const auto interpolate = [&] { prediction = curve.at(position, by, with_margin); };
  if (!curve.recipe().falls_back_to_nearest) {
    data->with_names(interpolate);
  } else if (!succeeds(interpolate)) {
    if (!is_within_ranges(parameter)) {
      data->with_names(interpolate);
    }
    const Layout& layout = curve.layout();
    const Matrix nearest = data->basis_at(layout.nodes[layout.nearest(position, 1)[0]]).value;
    return {{nearest, by == kValue ? Matrix() : Matrix(0.0 * nearest)}, 0.0, true, true};
  }
  if (by != kValue) {
    prediction.basis.slope /= scaling.jacobian(position)[by];
  }
  return prediction;
}

double Fitted::estimate(const Vector& parameter, const Prediction& prediction) const {
  return prediction.is_nearest_sample ? data->largest_error() : estimator().at(parameter);
}

void Fitted::demote_bridged_gaps() {
  const auto is_long = [](const Step& step) { return !step.warning.empty(); };
  if (4 * std::ranges::count_if(data->steps, is_long) > std::ssize(data->steps)) {
    return;  // Samples that are far apart throughout may alias a faster curve.
  }
  for (const Step& step : data->steps) {
    const auto remark =
        is_long(step) ? std::ranges::find(remarks, step.warning, &Remark::text) : remarks.end();
    if (remark == remarks.end()) {
      continue;
    }
    Vector middle = 0.5 * data->nodes.row(step.from) + 0.5 * data->nodes.row(step.to.sample);
    middle[0] += 0.5 * step.to.lap * data->period.value_or(0.0);
    succeeds([&] {
      const double there = estimate(middle, predict(middle));
      if (there < kNoticeableEstimate) {
        *remark = {false, "gap",
                   data->name(step.to.sample) + " is far from " + data->name(step.from) +
                       ", but the other samples bridge the gap, with an estimated error of " +
                       show(there)};
      }
    });
  }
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

const ErrorEstimator& Fitted::estimator() const {
  return estimator_.get([&] {
    const double floor = std::max(kEpsilon, tolerance / 4) * std::sqrt(data->columns);
    return std::make_shared<ErrorEstimator>(*data, curve, floor, error_model_);
  });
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
    return std::make_shared<Field>(*data, std::move(rows), field_options, values_recipe);
  });
}

Ranks* Fitted::ranks() const {
  Ranks* const known = frame ? frame->ranks() : nullptr;
  if (is_split && known == nullptr) {
    throw InvalidArgument(
        "the model holds only one rank's rows, so this needs the sum over ranks; load it with that "
        "(in Python, comm)");
  }
  return known;
}

}  // namespace detail

Model::Model(std::shared_ptr<const detail::Fitted> fitted) : fitted_(std::move(fitted)) {}

Matrix Model::point(const Vector& parameter) const {
  return fitted_->expand(fitted_->predict(parameter).basis.value);
}

Matrix Model::point(double t) const { return point(as_parameter(t)); }

Matrix Model::derivative(const Vector& parameter, Index by) const {
  return fitted_->expand(fitted_->predict(parameter, fitted_->direction(by)).basis.slope);
}

std::pair<Matrix, Assessment> Model::evaluate_derivative(const Vector& parameter, Index by) const {
  detail::Prediction prediction = fitted_->predict(parameter, fitted_->direction(by), true);
  Assessment assessment = assessment_of(*fitted_, parameter, prediction);
  return {fitted_->expand(std::move(prediction.basis.slope)), std::move(assessment)};
}

Matrix Model::derivative(double t) const { return derivative(as_parameter(t)); }

double Model::error_estimate(const Vector& parameter) const {
  return fitted_->estimate(parameter, fitted_->predict(parameter));
}

double Model::error_estimate(double t) const { return error_estimate(as_parameter(t)); }

Assessment Model::assess(const Vector& parameter) const {
  return assessment_of(*fitted_, parameter, fitted_->predict(parameter, detail::kValue, true));
}

Evaluation Model::evaluate(const Vector& parameter) const {
  detail::Prediction prediction = fitted_->predict(parameter, detail::kValue, true);
  Assessment assessment = assessment_of(*fitted_, parameter, prediction);
  return {fitted_->expand(std::move(prediction.basis.value)), std::move(assessment)};
}

std::vector<Suggestion> Model::suggest(Index count) const {
  if (count < 0 || count > kMostSuggestions) {
    throw InvalidArgument("the count of suggestions must be from 0 to " +
                          std::to_string(kMostSuggestions));
  }
  return detail::suggest_samples(*fitted_, count);
}

TruncatedSvd<Matrix> Model::svd(const Vector& parameter) const {
  return detail::interpolate_svd(*fitted_, parameter);
}

Assessment Model::assess_svd(const Vector& parameter) const {
  Assessment assessment = assess(parameter);
  const double field = detail::estimate_svd(*fitted_, parameter, assessment.error_estimate);
  assessment.field_error = field;
  if (field > detail::kPolicy.large_error) {
    assessment.remarks.push_back({true, "large_field_error",
                                  "may have snapshots that are far off: their estimated relative "
                                  "error is " +
                                      detail::show(field)});
  }
  return assessment;
}

Vector Model::values(const Vector& parameter) const { return fitted_->values().at(parameter); }

Assessment Model::assess_values(const Vector& parameter) const {
  Assessment assessment = assess(parameter);
  assessment.values_error = fitted_->values().estimate(parameter);
  return assessment;
}

Eigen::MatrixXi Model::order() const {
  const detail::Dataset& data = *fitted_->data;
  const auto modes = static_cast<int>(data.columns / (data.is_complex ? 2 : 1));
  if (data.order.size() == 0) {
    return Eigen::RowVectorXi::LinSpaced(modes, 0, modes - 1).replicate(data.nodes.rows(), 1);
  }
  return data.order.cast<int>();
}

Matrix Model::global_basis(Index count) const {
  Matrix coordinates;
  detail::Ranks* const ranks = fitted_->ranks();
  detail::on_all(
      ranks, detail::Ranks::Task::global_basis,
      [&] {
        fitted_->require_all_parts();
        coordinates = detail::global_basis(*fitted_->data, count);
        if (ranks != nullptr) {
          ranks->share(coordinates);
        }
      },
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
