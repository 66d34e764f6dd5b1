#pragma once

#include "interpolation/methods/curve.hpp"

// Cross-validation folds. Selection, validation and the error estimate all leave samples out here.

namespace stiefel::detail {

/// A datum's weight in a linear combination.
struct Coefficient {
  Node node;
  int slope = kValue;
  double weight = 0.0;
};

/// The terms of a stencil on a layout, times a factor.
std::vector<Coefficient> coefficients_of(const Layout& layout, const Stencil& stencil,
                                         double factor = 1.0);

/// The observed distance between two bases, and the linear combination of data that it measures.
struct Residual {
  double size = 0.0;
  std::vector<Coefficient> coefficients;
};

/// The distance between two bases that lie near the given sample.
using Distance = std::function<double(const Matrix& a, const Matrix& b, Index sample)>;

/// A leave-one-out fold: the curve without one sample. Propagates the curve's exceptions.
class Fold {
 public:
  /// The dataset and the curve must outlive it.
  Fold(const Dataset& data, const Curve& curve, Index sample,
       FoldExtent reach = FoldExtent::leading_digits);

  /// Leaves out all grid points that share the sample's coordinate on that axis.
  Fold(const Dataset& data, const Curve& curve, Index sample, Index axis);

  /// The prediction of the sample from the others.
  Matrix prediction() const;

  /// The error of that prediction, in `distance` or else in Dataset::error_near.
  Residual at_sample(const Distance& distance = {}) const;

  /// at_sample, and the distance between the curves with and without the sample at a point between
  /// it and its neighbour. The first alone can vanish by symmetry, as for a chord of a circle.
  std::vector<Residual> residuals(const Distance& distance = {}) const;

 private:
  Residual against(const Vector& position, std::vector<LocalStencil> full, const Matrix* known,
                   const Distance& distance) const;

  const Dataset& data_;
  const Curve& curve_;
  Index sample_;
  Index node_;
  Curve rest_;
};

/// The cross-validation residuals near a sample. On a grid, leave-one-out is too optimistic,
/// because the sample's own grid line predicts it well. So whole lines are left out too, across at
/// most `most_axes` axes. Propagates the curve's exceptions.
std::vector<Residual> validation_residuals(const Dataset& data, const Curve& curve, Index sample,
                                           const Distance& distance = {},
                                           Index most_axes = kMostParameters);

}  // namespace stiefel::detail
