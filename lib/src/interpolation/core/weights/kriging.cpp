#include <cmath>

#include "interpolation/core/weights/kernel.hpp"
#include "interpolation/core/weights/kernel_rule.hpp"
#include "linalg/checks.hpp"
#include "linalg/elimination.hpp"

// With K the correlations of the data, k those with the wanted value, and 1 marking the values
// among the data, the weights minimise wᵀKw − 2wᵀk subject to 1ᵀw = 1.

namespace stiefel::detail {
namespace {

class KrigingRule final : public KernelRule {
 public:
  KrigingRule(const Matrix& positions, Stencil terms, const Recipe& recipe, const Vector& lengths)
      : KernelRule(std::move(terms)),
        kernel_(recipe.kernel, positions.rows()),
        positions_(positions),
        precisions_(lengths.cwiseAbs2().cwiseInverse()),
        is_value_(std::ssize(data())) {
    const Index count = is_value_.size();
    const Vector spacing =
        even_spacing(positions) * (positions.rowwise().maxCoeff() - positions.rowwise().minCoeff());
    Matrix system = Matrix::Zero(count, count);
    for (Index j = 0; j < count; ++j) {
      const Term& datum = data()[j];
      is_value_[j] = datum.slope == kValue ? 1.0 : 0.0;
      system.col(j).head(j + 1) = correlations(positions.col(datum.node), datum.slope, j + 1);
      // A slope is taken to be as noisy as a difference quotient of neighbouring values.
      const double step = datum.slope == kValue ? 1.0 : spacing[datum.slope];
      system(j, j) += step > 0.0 ? recipe.nugget / (step * step) : 0.0;
    }
    require_finite(system, "the kernel matrix of kriging");
    factor(std::move(system));
    mean_weights_ = solve(is_value_);
    mean_weights_ /= is_value_.dot(mean_weights_);
  }

 private:
  void factor(Matrix system) {
    for (double nugget = rounding_nugget(system.rows()); nugget < 1.0; nugget *= 10.0) {
      system.diagonal() *= 1.0 + nugget;
      if (std::optional<Matrix> root = try_cholesky(system)) {
        root_ = std::move(*root);
        return;
      }
    }
    throw DomainError(DomainError::Reason::not_positive_definite,
                      "the kernel is too rough for kriging with derivatives");
  }

  /// Of the value or a slope at x with the first `count` data.
  Vector correlations(const Vector& x, int slope, Index count) const {
    Vector all(count);
    Vector offset(x.size());
    for (Index i = 0; i < count; ++i) {
      const int own = data()[i].slope;
      offset = x - positions_.col(data()[i].node);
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

  /// Uses triangular solves, since an explicit inverse of K loses accuracy on smooth data.
  Vector solve(Vector side) const {
    for (Index j = 0; j < side.size(); ++j) {
      side[j] = (side[j] - root_.col(j).head(j).dot(side.head(j))) / root_(j, j);
    }
    for (Index j = side.size() - 1; j >= 0; --j) {
      side[j] /= root_(j, j);
      side.head(j) -= double{side[j]} * root_.col(j).head(j);
    }
    return side;
  }

  Vector solve_with_sum(Vector side, double sum) const {
    const Vector free = solve(std::move(side));
    return free + (sum - is_value_.dot(free)) * mean_weights_;
  }

  Vector weights_at(const Vector& position, int direction) const override {
    return solve_with_sum(correlations(position, direction, is_value_.size()),
                          direction == kValue ? 1.0 : 0.0);
  }

  Vector inverse_column(Index datum) const override {
    return solve_with_sum(Vector::Unit(is_value_.size(), datum), 0.0);
  }

  Kernel kernel_;
  Matrix positions_;
  Vector precisions_;
  Vector is_value_;
  Matrix root_;          // K = RᵀR
  Vector mean_weights_;  // K⁻¹1, scaled to the sum 1
};

}  // namespace

std::unique_ptr<KernelRule> kriging_rule(const Matrix& positions, Stencil data,
                                         const Recipe& recipe, const Vector& lengths) {
  return std::make_unique<KrigingRule>(positions, std::move(data), recipe, lengths);
}

}  // namespace stiefel::detail
