#include "studies/audit/search/parameters.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/qr.hpp"

namespace stiefel::audit {

std::vector<Matrix> tangent_basis(Shape shape) {
  const Index dimension = shape.n * shape.p - shape.p * (shape.p + 1) / 2;
  std::vector<Matrix> basis(dimension);
  for (Index k = 0; k < dimension; ++k) {
    basis[k] = Parameters(Vector::Unit(dimension, k)).tangent(shape);
  }
  return basis;
}

double Parameters::next(double drawn) {
  if (random_ != nullptr) {
    numbers_.push_back(drawn);
  }
  return numbers_.at(position_++);
}

Vector Parameters::numbers() const {
  return Eigen::Map<const Vector>(numbers_.data(), static_cast<Index>(numbers_.size()));
}

Matrix Parameters::drawn_matrix(Index rows, Index columns) {
  Matrix m = Matrix::Zero(rows, columns);
  if (random_ != nullptr) {
    const double decades = use_ == Use::sample ? 2.0 : 0.7;
    const double size = 4.0 * std::pow(10.0, -decades * random_->uniform());
    m = random_->normal(rows, columns) * (size / (std::sqrt(rows) + std::sqrt(columns)));
  }
  return m;
}

Matrix Parameters::matrix(Index rows, Index columns) {
  Matrix m = drawn_matrix(rows, columns);
  for (Index k = 0; k < m.size(); ++k) {
    m(k) = next(m(k));
  }
  return m;
}

double Parameters::between(double low, double high) {
  const double angle = next(random_ != nullptr ? std::asin(2.0 * random_->uniform() - 1.0) : 0.0);
  return low + 0.5 * (high - low) * (1.0 + std::sin(angle));
}

double Parameters::setting(double low, double high, double searched) {
  return use_ == Use::sample ? between(low, high) : searched;
}

Matrix Parameters::skew(Index p) {
  Matrix a = skew_part(drawn_matrix(p, p));
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < j; ++i) {
      // Scaled so that the parameters have the matrix's Frobenius norm.
      a(i, j) = next(std::numbers::sqrt2 * a(i, j)) / std::numbers::sqrt2;
      a(j, i) = -a(i, j);
    }
  }
  return a;
}

Matrix Parameters::tangent(Shape shape) {
  Matrix coordinates(shape.n, shape.p);
  coordinates.topRows(shape.p) = skew(shape.p);
  coordinates.bottomRows(shape.n - shape.p) = matrix(shape.n - shape.p, shape.p);
  return coordinates;
}

Matrix Parameters::tangent(Shape shape, double radius) {
  const Matrix direction = tangent(shape);
  return direction * (radius / spectral_norm(direction));
}

Matrix Parameters::tangent_within(Shape shape, double radius) {
  const Matrix free = tangent(shape);
  const double angle = free.norm() / radius;
  return free * (std::sin(angle) / angle);
}

Matrix Parameters::spread(Index rows, Index columns, double least, double most) {
  const Index rank = std::min(rows, columns);
  Matrix left = qr(matrix(rows, rank)).q;
  for (Index k = 0; k < rank; ++k) {
    left.col(k) *= std::exp(between(std::log(least), std::log(most)));
  }
  return product_transposed(left, qr(matrix(columns, rank)).q);
}

Matrix Parameters::contraction(Index p) {
  const Matrix x = matrix(p, p);
  if (use_ == Use::sample) {
    return x / spectral_norm(x);
  }
  return 2.0 * product(x, inverse(plus_identity(gram(x))));
}

}  // namespace stiefel::audit
