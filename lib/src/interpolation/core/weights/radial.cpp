#include <Eigen/LU>
#include <cmath>

#include "interpolation/core/naming.hpp"
#include "interpolation/core/weights/kernel_rule.hpp"
#include "interpolation/core/weights/monomials.hpp"

namespace stiefel::detail {
namespace {

/// Two nodes at distance d give the cubic kernel a pivot of order d², which must exceed rounding.
constexpr double kClosestRadialNodes = 3e-8;

int affordable_power(int power, Index variables, Index data) {
  while (power > 3 && monomial_count(variables, power / 2) >= data) {
    power -= 2;
  }
  return power;
}

class RadialRule final : public KernelRule {
 public:
  RadialRule(const Matrix& positions, Stencil terms, int power, double ridge)
      : KernelRule(std::move(terms)),
        ball_(positions),
        positions_(ball_(positions)),
        power_(affordable_power(power, positions.rows(), std::ssize(data()))),
        monomials_(positions_, data(), power_ / 2) {
    for (Index i = 1; ridge == 0.0 && i < positions_.cols(); ++i) {
      if ((positions_.leftCols(i).colwise() - positions_.col(i)).colwise().norm().minCoeff() <
          kClosestRadialNodes) {
        throw_for_sample(i, InvalidArgument("it is too close to another sample for rbf to tell "
                                            "them apart"));
      }
    }
    const Index count = std::ssize(data());
    const double spacing = 2.0 * even_spacing(positions);
    const double definite_sign = power_ % 4 == 3 ? 1.0 : -1.0;
    Matrix system = Matrix::Zero(count + monomials_.size(), count + monomials_.size());
    for (Index i = 0; i < count; ++i) {
      system.col(i) = basis_at(positions_.col(data()[i].node), data()[i].slope);
      system.row(i).tail(monomials_.size()) = system.col(i).tail(monomials_.size()).transpose();
      system(i, i) +=
          definite_sign * ridge * std::pow(spacing, power_ - (data()[i].slope == kValue ? 0 : 2));
    }
    // High powers are ill-conditioned, so keep the LU factors: an explicit inverse loses accuracy.
    factors_.compute(system);
  }

 private:
  Vector weights_at(const Vector& position, int direction) const override {
    return solve(basis_at(ball_(position), direction)) / (direction == kValue ? 1.0 : ball_.radius);
  }

  Vector inverse_column(Index datum) const override {
    return solve(Vector::Unit(factors_.rows(), datum));
  }

  Vector solve(const Vector& side) const {
    Vector weights = Vector(factors_.solve(side)).head(std::ssize(data()));
    for (Index i = 0; i < weights.size(); ++i) {
      weights[i] *= data()[i].slope == kValue ? 1.0 : ball_.radius;
    }
    return weights;
  }

  /// |x − y|^power, differentiated in x along axis `slope` and in y along axis `datum.slope`.
  double kernel(const Vector& x, int slope, const Term& datum) const {
    const auto u = x - positions_.col(datum.node);
    const double square = u.squaredNorm();
    if (square == 0.0) {
      return 0.0;
    }
    double value = std::sqrt(square);
    for (int k = 1; k < power_; k += 2) {
      value *= square;
    }
    if (slope == kValue && datum.slope == kValue) {
      return value;
    }
    value *= power_ / square;
    if (slope == kValue || datum.slope == kValue) {
      return slope == kValue ? -value * u[datum.slope] : value * u[slope];
    }
    return -value *
           ((slope == datum.slope ? 1.0 : 0.0) + (power_ - 2) * u[slope] * u[datum.slope] / square);
  }

  Vector basis_at(const Vector& x, int slope) const {
    Vector basis(std::ssize(data()) + monomials_.size());
    for (Index i = 0; i < std::ssize(data()); ++i) {
      basis[i] = kernel(x, slope, data()[i]);
    }
    basis.tail(monomials_.size()) = monomials_.at(x, slope);
    return basis;
  }

  UnitBall ball_;
  Matrix positions_;
  int power_;
  Monomials monomials_;
  Eigen::PartialPivLU<Matrix> factors_;
};

}  // namespace

std::unique_ptr<KernelRule> radial_rule(const Matrix& positions, Stencil data, int power,
                                        double ridge) {
  return std::make_unique<RadialRule>(positions, std::move(data), power, ridge);
}

}  // namespace stiefel::detail
