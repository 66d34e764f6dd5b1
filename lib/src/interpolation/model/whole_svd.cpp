#include "interpolation/core/dominant.hpp"
#include "interpolation/model/fitted.hpp"
#include "interpolation/select/policy.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/products.hpp"

// The snapshots are U(t)·C(t), with C = ΣVᵀ. The SVD of the small C(t) then puts the three factors
// into their usual form.

namespace stiefel {
namespace {

using detail::Dataset;
using detail::Datum;
using detail::Freedom;

/// Whether C is interpolated from each sample's coefficients in its own aligned basis, so that V
/// rotates with U. Otherwise the interpolated snapshots are projected onto U(t).
bool turns_with_samples(const detail::Fitted& fitted) {
  return fitted.data->freedom() == Freedom::none && fitted.data->twist.size() == 0 &&
         !fitted.span && fitted.curve.recipe().quantity != Quantity::snapshots;
}

std::vector<Datum> sample_coefficients(const Dataset& data) {
  std::vector<Datum> all;
  for (std::size_t i = 0; i < data.bases.size(); ++i) {
    const Datum& basis = data.bases[i];
    const Datum& snapshots = data.originals[i];
    Datum& own = all.emplace_back(Datum{transposed_product(basis.value, snapshots.value)});
    for (std::size_t j = 0; j < basis.slopes.size(); ++j) {
      own.slopes.emplace_back(transposed_product(basis.value, snapshots.slopes[j]) +
                              transposed_product(basis.slopes[j], snapshots.value));
    }
  }
  return all;
}

}  // namespace

const detail::Field& detail::Fitted::snapshots() const {
  if (!data->has_snapshots) {
    throw InvalidArgument("a whole SVD needs a fit with a rank, to snapshots that have one size");
  }
  return snapshots_.get([&] {
    return std::make_shared<Field>(
        *data, turns_with_samples(*this) ? sample_coefficients(*data) : data->originals,
        snapshots_options);
  });
}

TruncatedSvd<Matrix> Model::svd(const Vector& parameter) const {
  const detail::Fitted& fitted = *fitted_;
  const Dataset& data = *fitted.data;
  const Matrix field = fitted.snapshots().at(parameter);
  const Matrix basis = fitted.predict(parameter).basis.value;
  const detail::LeadingModes modes =
      detail::leading_modes({turns_with_samples(fitted) ? field : transposed_product(basis, field)},
                            data.columns, data.is_complex);
  const Matrix& inner = modes.left.value;
  const Matrix signs = data.is_complex
                           ? detail::procrustes_rotation({inner.transpose()}, Freedom::phases).value
                           : Matrix(inner.diagonal()
                                        .unaryExpr([](double x) { return x < 0 ? -1.0 : 1.0; })
                                        .asDiagonal());
  return {fitted.expand(product(basis, product(inner, signs))), modes.values,
          data.with_embedded_rows(product(modes.right, signs))};
}

Assessment Model::assess_svd(const Vector& parameter) const {
  const detail::Fitted& fitted = *fitted_;
  const Dataset& data = *fitted.data;
  Assessment assessment = assess(parameter);
  const Matrix field = fitted.snapshots().at(parameter);
  double estimate = fitted.snapshots().estimate(parameter);
  if (turns_with_samples(fitted)) {
    estimate +=
        assessment.error_estimate * data.unit() * field.norm() / std::sqrt(data.leading_columns());
  } else {
    // The discrepancy between the basis and the leading modes of the interpolated snapshots.
    const Matrix basis = fitted.predict(parameter).basis.value;
    const Matrix own = detail::leading_modes({field}, data.columns, data.is_complex).left.value;
    estimate += (product(basis, transposed_product(basis, field)) -
                 product(own, transposed_product(own, field)))
                    .norm();
  }
  estimate /= std::max(field.norm(), std::numeric_limits<double>::min());
  assessment.field_error = estimate;
  if (estimate > detail::kPolicy.large_error) {
    assessment.remarks.push_back(
        {true, "large_field_error",
         "may have snapshots that are far off: their estimated relative error is " +
             detail::show(estimate)});
  }
  return assessment;
}

}  // namespace stiefel
