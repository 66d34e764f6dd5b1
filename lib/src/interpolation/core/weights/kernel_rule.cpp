#include "interpolation/core/weights/kernel_rule.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "interpolation/core/naming.hpp"
#include "linalg/checks.hpp"
#include "linalg/elimination.hpp"

// Both solvers keep triangular factors, since an explicit inverse loses accuracy on smooth data.
// Kriging's system is so ill-conditioned that another order of its operations moves the results of
// a saved model by up to 1e-8.

namespace stiefel::detail {
namespace {

using SaddleSolver = std::function<Vector(const Vector&)>;

/// Two nodes at distance d give the cubic kernel a pivot of order d², which must exceed rounding.
constexpr double kClosestRadialNodes = 3e-8;

/// Correlations are of size 1 already, so kriging takes the positions as they are.
UnitBall ball_for(Scheme scheme, const Matrix& positions) {
  UnitBall ball(positions);
  if (scheme == Scheme::kriging) {
    ball.middle.setZero();
    ball.radius = 1.0;
  }
  return ball;
}

int affordable_power(int power, Index variables, Index data) {
  while (power > 3 && monomial_count(variables, power / 2) >= data) {
    power -= 2;
  }
  return power;
}

void require_separated(const Matrix& positions) {
  for (Index i = 1; i < positions.cols(); ++i) {
    if ((positions.leftCols(i).colwise() - positions.col(i)).colwise().norm().minCoeff() <
        kClosestRadialNodes) {
      throw_for_sample(
          i, InvalidArgument("it is too close to another sample for rbf to tell them apart"));
    }
  }
}

/// From the upper triangle of the system.
SaddleSolver indefinite_solver(const Matrix& system) {
  return [factors = Matrix(system.selfadjointView<Eigen::Upper>()).partialPivLu()](
             const Vector& side) -> Vector { return factors.solve(side); };
}

/// (RᵀR)⁻¹b.
Vector cholesky_solve(const Matrix& r, Vector side) {
  for (Index j = 0; j < side.size(); ++j) {
    side[j] = (side[j] - r.col(j).head(j).dot(side.head(j))) / r(j, j);
  }
  for (Index j = side.size() - 1; j >= 0; --j) {
    side[j] /= r(j, j);
    side.head(j) -= double{side[j]} * r.col(j).head(j);
  }
  return side;
}

/// For a positive definite K and a P of one column, at half the cost. It leaves out λ.
SaddleSolver definite_solver(const Matrix& system) {
  require_finite(system, "the kernel matrix of kriging");
  const Index count = system.rows() - 1;
  Matrix kernel = system.topLeftCorner(count, count);
  std::optional<Matrix> root;
  for (double nugget = rounding_nugget(count); !root; nugget *= 10.0) {
    if (nugget >= 1.0) {
      throw DomainError(DomainError::Reason::not_positive_definite,
                        "the kernel is too rough for kriging with derivatives");
    }
    kernel.diagonal() *= 1.0 + nugget;
    root = try_cholesky(kernel);
  }
  const Vector constant = system.col(count).head(count);
  Vector mean = cholesky_solve(*root, constant);
  mean /= constant.dot(mean);
  return [=, r = std::move(*root)](const Vector& side) -> Vector {
    const Vector free = cholesky_solve(r, side.head(count));
    return free + (side[count] - constant.dot(free)) * mean;
  };
}

}  // namespace

KernelRule::KernelRule(const Recipe& recipe, const Matrix& positions, Stencil data,
                       const Vector& extent)
    : data_(std::move(data)),
      ball_(ball_for(recipe.scheme, positions)),
      positions_(ball_(positions)),
      power_(recipe.scheme == Scheme::kriging
                 ? 0
                 : affordable_power(recipe.degree, positions.rows(), std::ssize(data_))),
      kernel_(recipe.kernel, positions.rows(), power_),
      precisions_(Vector::Ones(positions.rows())),
      monomials_(positions_, data_, power_ / 2) {
  // The spacing along each axis that as many evenly spread nodes would have.
  Vector spacing =
      Vector::Constant(positions.rows(), std::pow(static_cast<double>(positions.cols()),
                                                  -1.0 / static_cast<double>(positions.rows())));
  double ridge = recipe.nugget;
  if (power_ == 0) {
    precisions_ = recipe.lengths.cwiseProduct(extent).cwiseAbs2().cwiseInverse();
    spacing.array() *= (positions_.rowwise().maxCoeff() - positions_.rowwise().minCoeff()).array();
  } else if (ridge == 0.0) {
    require_separated(positions_);
  } else {
    // The ridge takes the size of rᵏ at that spacing, and the sign that makes rᵏ definite.
    spacing *= 2.0;
    ridge *= (power_ % 4 == 3 ? 1.0 : -1.0) * std::pow(spacing[0], power_);
  }

  const Index count = std::ssize(data_);
  Matrix system = Matrix::Zero(count + monomials_.size(), count + monomials_.size());
  for (Index j = 0; j < count; ++j) {
    const Vector x = positions_.col(data_[j].node);
    system.col(j).head(j + 1) = covariances(x, data_[j].slope, j + 1);
    system.row(j).tail(monomials_.size()) = monomials_.at(x, data_[j].slope);
    // A slope is taken to be as noisy as a difference quotient of neighbouring values.
    const double step = data_[j].slope == kValue ? 1.0 : spacing[data_[j].slope];
    system(j, j) += step > 0.0 ? ridge / (step * step) : 0.0;
  }
  solver_ = power_ == 0 ? definite_solver(system) : indefinite_solver(system);
}

Vector KernelRule::covariances(const Vector& x, int slope, Index count) const {
  Vector all(count);
  for (Index i = 0; i < count; ++i) {
    const int own = data_[i].slope;
    const auto offset = x - positions_.col(data_[i].node);
    const double square = offset.cwiseAbs2().dot(precisions_);
    const auto gradient = [&](int axis) { return 2.0 * precisions_[axis] * offset[axis]; };
    if (slope == kValue && own == kValue) {
      all[i] = kernel_.at(square);
    } else if (slope == kValue || own == kValue) {
      all[i] = kernel_.at(square, 1) * (own == kValue ? gradient(slope) : -gradient(own));
    } else {
      all[i] = -kernel_.at(square, 2) * gradient(slope) * gradient(own) -
               (slope == own ? 2.0 * precisions_[own] * kernel_.at(square, 1) : 0.0);
    }
  }
  return all;
}

/// The part of the solution that belongs to the data, for slopes by position.
Vector KernelRule::solve(const Vector& side) const {
  Vector weights = solver_(side).head(std::ssize(data_));
  for (Index i = 0; i < weights.size(); ++i) {
    weights[i] *= data_[i].slope == kValue ? 1.0 : ball_.radius;
  }
  return weights;
}

Vector KernelRule::weights_at(const Vector& position, int direction) const {
  const Vector x = ball_(position);
  Vector side(std::ssize(data_) + monomials_.size());
  side << covariances(x, direction, std::ssize(data_)), monomials_.at(x, direction);
  return solve(side) / (direction == kValue ? 1.0 : ball_.radius);
}

Stencil KernelRule::operator()(const Vector& position, int direction) const {
  return with_weights(data_, weights_at(position, kValue),
                      direction == kValue ? Vector() : weights_at(position, direction));
}

Stencil KernelRule::without(const std::vector<Index>& nodes, const Vector& position) const {
  const auto goes = [&](const Term& term) { return std::ranges::count(nodes, term.node) != 0; };
  Vector weights = weights_at(position, kValue);
  // Gaussian elimination in C[I], which is definite and needs no pivoting.
  std::vector<std::pair<Index, Vector>> eliminated;
  for (Index i = 0; i < weights.size(); ++i) {
    if (goes(data_[i])) {
      Vector column = solve(Vector::Unit(weights.size() + monomials_.size(), i));
      for (const auto& [row, earlier] : eliminated) {
        column -= double{column[row]} * earlier;
      }
      column /= double{column[i]};
      weights -= double{weights[i]} * column;
      eliminated.emplace_back(i, std::move(column));
    }
  }
  Stencil stencil = with_weights(data_, weights, {});
  std::erase_if(stencil, goes);
  return stencil;
}

}  // namespace stiefel::detail
