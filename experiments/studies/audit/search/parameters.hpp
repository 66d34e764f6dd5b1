#pragma once

#include <vector>

#include "stiefel/geometry/sampling.hpp"

namespace stiefel::audit {

struct Shape {
  Index n = 0;
  Index p = 0;

  bool operator==(const Shape&) const = default;
};

/// E = [I; 0] in the shape of that matrix.
inline Matrix identity_like(const Matrix& m) { return identity_point(m.rows(), m.cols()); }

/// An orthonormal basis of the tangents at E.
std::vector<Matrix> tangent_basis(Shape shape);

/// The unconstrained parameters from which an input is built. The same code then serves random
/// sampling, which draws them, and a search, which optimises them: every vector gives a valid
/// input.
class Parameters {
 public:
  enum class Use { sample, search };

  /// Draws the numbers, and keeps them in `numbers()`.
  Parameters(Random& random, Use use) : random_(&random), use_(use) {}

  /// Reads the numbers of a search.
  explicit Parameters(const Vector& numbers) : numbers_(numbers.begin(), numbers.end()) {}

  Vector numbers() const;

  /// Any matrix. Drawn, it is normal, and scaled to a 2-norm spread over two decades.
  Matrix matrix(Index rows, Index columns);

  /// Any number in [low, high].
  double between(double low, double high);

  /// A size that a search holds at `searched`, as its optimum would lie at 0 or at a pole. Samples
  /// draw it from [low, high].
  double setting(double low, double high, double searched);

  Matrix skew(Index p);

  /// Coordinates [A; B]: a tangent at E.
  Matrix tangent(Shape shape);

  /// A tangent at E with that 2-norm.
  Matrix tangent(Shape shape, double radius);

  /// A tangent at E with Frobenius norm at most `radius`, which a search meets smoothly.
  Matrix tangent_within(Shape shape, double radius);

  /// A matrix whose singular values lie between `least` and `most`, uniformly in their logarithm.
  Matrix spread(Index rows, Index columns, double least, double most);

  /// A square matrix with 2-norm at most 1. Samples lie on that limit; a search meets it smoothly.
  Matrix contraction(Index p);

 private:
  double next(double drawn);

  /// Zero when the numbers are read and not drawn.
  Matrix drawn_matrix(Index rows, Index columns);

  Random* random_ = nullptr;
  Use use_ = Use::search;
  std::vector<double> numbers_;
  std::size_t position_ = 0;
};

}  // namespace stiefel::audit
