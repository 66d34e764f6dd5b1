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

/// How far apart two bases near a sample are.
using Distance = std::function<double(const Matrix& a, const Matrix& b, Index sample)>;

/// A curve without one of its samples. Its members throw as the curve does.
class Fold {
 public:
  /// The dataset and the curve must outlive it.
  Fold(const Dataset& data, const Curve& curve, Index sample,
       FoldExtent reach = FoldExtent::leading_digits);

  /// Leaves out the sample's whole level of a grid along that axis.
  Fold(const Dataset& data, const Curve& curve, Index sample, Index axis);

  /// The prediction of the sample from the others.
  Matrix prediction() const;

  /// The error of that prediction, in `distance` or else in Dataset::error_near.
  Residual at_sample(const Distance& distance = {}) const;

  /// That residual, and the distance between the curves with and without the sample, taken on the
  /// way to its neighbour. The first alone can vanish by symmetry, as for a chord of a circle.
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

/// The residuals that show how well a curve predicts near a sample. On a grid, the sample's own
/// grid line predicts it far better than any place between the lines is predicted, so whole lines
/// are left out too, across at most `most_axes` axes. Throws as the curve does.
std::vector<Residual> validation_residuals(const Dataset& data, const Curve& curve, Index sample,
                                           const Distance& distance = {},
                                           Index most_axes = kMostParameters);

}  // namespace stiefel::detail
