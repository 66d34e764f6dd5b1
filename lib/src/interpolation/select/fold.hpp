#pragma once

#include "interpolation/methods/curve.hpp"

// Leave-out residuals, for the selection and the error estimate. All propagate a curve's errors.

namespace stiefel::detail {

/// The observed distance between two bases, and the combination of the curve's data that it
/// measures.
struct Residual {
  double size = 0.0;
  Stencil stencil;
};

/// The distance between two bases that lie near the given sample. Empty for Dataset::error_near.
using Distance = std::function<double(const Matrix& a, const Matrix& b, Index sample)>;

/// The error measure of selection. The last modes of a POD cause most of the subspace error but
/// little of a reduced model's error. So for spans whose modes are known, it is the geometric mean
/// of the subspace error and one weighted by the modes' importance. The dataset must outlive it.
Distance prediction_error(const Dataset& data);

/// ‖(I − UUᵀ)X‖_F.
double norm_outside(const Matrix& basis, MatrixView x);

/// The prediction of a sample from the others.
inline Matrix predict_left_out(const Curve& curve, Index sample) {
  return curve.without(sample).at(curve.position_of(sample)).basis.value;
}

/// The cross-validation residuals near a sample. On a grid, leave-one-out is too optimistic,
/// because the sample's own grid line predicts it well. So whole lines are left out too, across at
/// most `most_axes` axes.
std::vector<Residual> validation_residuals(const Curve& curve, Index sample,
                                           const Distance& distance = {},
                                           Index most_axes = kMostParameters);

/// A cubic interpolant, whose leave-one-out residuals measure roughness.
Curve cubic_probe(const Dataset& data, const std::vector<bool>& logarithmic);

/// Such a residual, from a handful of neighbours. Nothing where the cubic breaks down.
std::optional<Residual> local_residual(const Curve& cubic, Index sample);

}  // namespace stiefel::detail
