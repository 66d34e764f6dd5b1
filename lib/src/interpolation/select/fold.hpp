#pragma once

#include "interpolation/methods/curve.hpp"

// The one way in which selection, validation and the error estimate leave a sample out.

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

/// A difference that was seen between two bases, and the combination of data that it stands for.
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

  /// What the others make of the sample.
  Matrix prediction() const;

  /// The error of that prediction, in `distance` or else in Dataset::error_near.
  Residual at_sample(const Distance& distance = {}) const;

  /// That, and how far the curves with and without the sample differ on the way to its neighbour.
  /// At the sample itself an error can vanish by symmetry, as that of a chord does on a circle.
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

}  // namespace stiefel::detail
