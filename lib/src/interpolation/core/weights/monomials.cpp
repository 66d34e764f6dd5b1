#include "interpolation/core/weights/monomials.hpp"

#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// A monomial with a smaller relative residual against the earlier ones counts as dependent.
constexpr double kIndependentMonomial = 1e-6;

double monomial_at(const std::vector<int>& factors, const double* position, int slope) {
  double value = 1.0;
  double rate = 0.0;
  for (const int j : factors) {
    rate = rate * position[j] + (j == slope ? value : 0.0);
    value *= position[j];
  }
  return slope == kValue ? value : rate;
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
  // Each monomial gives rise to those of the next degree, by its last variable or a later one.
  std::vector<std::vector<int>> all(1);
  for (std::size_t k = 0; std::ssize(all[k]) < degree; ++k) {
    for (int j = k == 0 ? 0 : all[k].back(); j < positions.rows(); ++j) {
      all.emplace_back(all[k]).push_back(j);
    }
  }
  q_.resize(std::ssize(data), std::ssize(all));
  r_ = Matrix::Zero(q_.cols(), q_.cols());
  for (std::vector<int>& factors : all) {
    const Index k = size();
    for (Index i = 0; i < q_.rows(); ++i) {
      q_(i, k) =
          data[i].weight * monomial_at(factors, positions.col(data[i].node).data(), data[i].slope);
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
      factors_.push_back(std::move(factors));
    }
  }
}

Vector Monomials::at(const Vector& position, int slope) const {
  Vector values(size());
  for (Index k = 0; k < size(); ++k) {
    values[k] = monomial_at(factors_[k], position.data(), slope);
  }
  return values;
}

Matrix Monomials::residual(Matrix data) const {
  add_product(data, q_.leftCols(size()), transposed_product(q_.leftCols(size()), data), -1.0);
  return data;
}

Vector Monomials::least_weights(const Vector& values) const {
  const auto r = r_.topLeftCorner(size(), size());
  return q_.leftCols(size()) * r.transpose().triangularView<Eigen::Lower>().solve(values);
}

}  // namespace stiefel::detail
