#include "interpolation/core/weights/monomials.hpp"

#include <cmath>

namespace stiefel::detail {
namespace {

/// A monomial with a smaller relative residual against the earlier ones counts as dependent.
constexpr double kIndependentMonomial = 1e-6;

void append_exponents(std::vector<int>& current, std::size_t variable, int left,
                      std::vector<std::vector<int>>& all) {
  if (variable + 1 == current.size()) {
    current[variable] = left;
    all.push_back(current);
    return;
  }
  for (int power = left; power >= 0; --power) {
    current[variable] = power;
    append_exponents(current, variable + 1, left - power, all);
  }
}

double monomial_at(const std::vector<int>& exponents, const double* position, int slope) {
  double value = slope == kValue ? 1.0 : exponents[slope];
  for (int j = 0; j < std::ssize(exponents); ++j) {
    for (int power = j == slope ? 1 : 0; power < exponents[j]; ++power) {
      value *= position[j];
    }
  }
  return value;
}

}  // namespace

Index monomial_count(Index variables, int degree) {
  Index count = 1;
  for (int k = 1; k <= degree; ++k) {
    count = count * (variables + k) / k;
  }
  return count;
}

UnitBall::UnitBall(const Matrix& positions)
    : middle(0.5 * positions.rowwise().minCoeff() + 0.5 * positions.rowwise().maxCoeff()),
      radius((positions.rowwise().maxCoeff() - middle).stableNorm()) {}

Matrix UnitBall::operator()(const Matrix& positions) const {
  return (positions.colwise() - middle) / radius;
}

Monomials::Monomials(const Matrix& positions, const Stencil& data, int degree) {
  std::vector<std::vector<int>> all;
  std::vector<int> current(positions.rows());
  for (int total = 0; total <= degree; ++total) {
    append_exponents(current, 0, total, all);
  }
  q_.resize(std::ssize(data), std::ssize(all));
  r_ = Matrix::Zero(q_.cols(), q_.cols());
  for (std::vector<int>& exponents : all) {
    const Index k = size();
    for (Index i = 0; i < q_.rows(); ++i) {
      q_(i, k) = data[i].weight *
                 monomial_at(exponents, positions.col(data[i].node).data(), data[i].slope);
    }
    const double length = q_.col(k).norm();
    r_.col(k).setZero();
    for (Index pass = 0; pass < 2 * k; ++pass) {
      const double along = q_.col(pass % k).dot(q_.col(k));
      q_.col(k) -= along * q_.col(pass % k);
      r_(pass % k, k) += along;
    }
    r_(k, k) = q_.col(k).norm();
    if (r_(k, k) > kIndependentMonomial * length) {
      q_.col(k) /= r_(k, k);
      exponents_.push_back(std::move(exponents));
    }
  }
}

Vector Monomials::at(const Vector& position, int slope) const {
  Vector values(size());
  for (Index k = 0; k < size(); ++k) {
    values[k] = monomial_at(exponents_[k], position.data(), slope);
  }
  return values;
}

Matrix Monomials::residual(Matrix data) const {
  for (Index k = 0; k < size(); ++k) {
    data -= q_.col(k) * q_.col(k).transpose().lazyProduct(data).eval();
  }
  return data;
}

Vector Monomials::least_weights(Vector values) const {
  Vector weights = Vector::Zero(q_.rows());
  for (Index k = 0; k < size(); ++k) {
    values[k] = (values[k] - r_.col(k).head(k).dot(values.head(k))) / r_(k, k);
    weights += values[k] * q_.col(k);
  }
  return weights;
}

}  // namespace stiefel::detail
