#pragma once

#include <vector>

#include "interpolation/core/weights/rule.hpp"

namespace stiefel::detail {

/// How many monomials in that many variables have at most that degree.
Index monomial_count(Index variables, int degree);

/// Positions moved and shrunk into the unit ball, where monomials and kernels are of size 1.
struct UnitBall {
  explicit UnitBall(const Matrix& positions);
  Matrix operator()(const Matrix& positions) const;

  Vector middle;
  double radius;
};

/// The monomials up to a degree that are linearly independent on the data: on a grid with three
/// levels of y, y³ is left out.
class Monomials {
 public:
  /// Each of `data` is a node and a slope; its row of the design matrix is scaled by its weight.
  Monomials(const Matrix& positions, const Stencil& data, int degree);

  Index size() const { return std::ssize(factors_); }

  /// Their values, or their derivatives by one variable.
  Vector at(const Vector& position, int slope) const;

  /// The minimum-norm weights on the data that reproduce these values of the monomials.
  Vector least_weights(const Vector& values) const;

  /// The least-squares residual of each column of weighted data.
  Matrix residual(Matrix data) const;

 private:
  std::vector<std::vector<int>> factors_;  // each monomial's variables: x²y is {0, 0, 1}
  Matrix q_;                               // the design matrix is QR
  Matrix r_;
};

}  // namespace stiefel::detail
