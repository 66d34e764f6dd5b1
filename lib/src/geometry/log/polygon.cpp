#include "geometry/log/polygon.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/lbfgs_history.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

// A "field" holds one vector for each interior vertex, flattened into a column.

namespace stiefel::detail {
namespace {

// A segment of a half circle is then 0.4 long, and its chord falls short of that by 0.6%.
constexpr int kSegments = 8;
// How far each column is perturbed, in each of the three slowest modes along the polygon.
constexpr double kPerturbation = 0.03;

constexpr std::size_t kRememberedFields = 8;
// Beyond this many iterations, it is faster to leave the rest to the subsequent descent.
constexpr int kMostPulls = 200;
// Armijo backtracking, with enough reductions to shorten a step by a factor of 1e-5.
constexpr double kSufficientDecrease = 1e-4;
constexpr double kStepCut = 0.4;
constexpr int kMostStepCuts = 12;
// Short steps keep adjacent vertices close, so that their chord approximates their distance.
constexpr double kLongestMovePerColumn = 0.5;

double segment_energy(const Matrix& from, const Matrix& to, double beta) {
  const double chord = (to - from).squaredNorm();
  return beta == 1.0 ? chord
                     : chord + (beta - 1.0) * skew_part(transposed_product(from, to)).squaredNorm();
}

/// The inverse of tridiag(−1, 2, −1).
Matrix inverse_laplacian(Index order) {
  Matrix green(order, order);
  for (Index j = 0; j < order; ++j) {
    for (Index i = 0; i < order; ++i) {
      green(i, j) = static_cast<double>((std::min(i, j) + 1) * (order - std::max(i, j))) /
                    static_cast<double>(order + 1);
    }
  }
  return green;
}

}  // namespace

Polygon::Polygon(const KnownCurve& curve, const Matrix& target, double beta, Random& random)
    : beta_(beta), corners_{Matrix::Identity(target.rows(), target.cols())} {
  const Matrix left = exp_skew(curve.left / kSegments);
  const Matrix right = exp_skew(curve.right / kSegments);
  Matrix shake(target.size(), kSegments - 1);
  const Matrix slow = random.normal(target.size(), 3) * (kPerturbation / std::sqrt(target.rows()));
  for (int i = 1; i < kSegments; ++i) {
    corners_.push_back(product(product(left, corners_.back()), right));
    const double angle = std::numbers::pi * i / kSegments;
    shake.col(i - 1) = std::sin(angle) * slow.col(0) + std::sin(2 * angle) * slow.col(1) +
                       std::sin(3 * angle) * slow.col(2);
  }
  corners_.push_back(target);
  corners_ = moved(project(shake, 1.0), 1.0);
}

double Polygon::energy(const Corners& corners) const {
  double sum = 0.0;
  for (std::size_t i = 1; i < corners.size(); ++i) {
    sum += segment_energy(corners[i - 1], corners[i], beta_);
  }
  return 0.5 * sum;
}

Matrix Polygon::gradient() const {
  Matrix field(corners_[0].size(), corners_.size() - 2);
  for (Index i = 1; i <= field.cols(); ++i) {
    const Matrix& corner = corners_[i];
    Matrix slope = combine({{2.0, &corner}, {-1.0, &corners_[i - 1]}, {-1.0, &corners_[i + 1]}});
    if (beta_ != 1.0) {
      for (const Matrix* other : {&corners_[i - 1], &corners_[i + 1]}) {
        add_product(slope, *other, skew_part(transposed_product(*other, corner)), beta_ - 1.0);
      }
    }
    field.col(i - 1) = slope.reshaped();
  }
  return project(std::move(field), 1.0);
}

/// Makes each vector tangent, and scales its part along the corner's own span.
Matrix Polygon::project(Matrix field, double vertical_factor) const {
  for (Index i = 0; i < field.cols(); ++i) {
    const Matrix& corner = corners_[i + 1];
    Eigen::Map<Matrix> vector(field.col(i).data(), corner.rows(), corner.cols());
    add_product(vector, corner,
                add_transpose(transposed_product(corner, vector), 0.5 * vertical_factor - 1.0,
                              -0.5 * vertical_factor));
  }
  return field;
}

Polygon::Corners Polygon::moved(const Matrix& field, double step) const {
  Corners corners = corners_;
  for (Index i = 0; i < field.cols(); ++i) {
    Matrix& corner = corners[i + 1];
    corner.reshaped() += step * field.col(i);
    corner = polar(corner).orthonormal;
  }
  return corners;
}

void Polygon::straighten(double tolerance, Budget& budget) {
  const Matrix green = inverse_laplacian(std::ssize(corners_) - 2);
  const double vertical = 1.0 / std::sqrt(beta_);
  const MatrixMap fixed = [&](const Matrix& field) {
    return project(product(project(field, vertical), green), vertical);
  };
  LbfgsHistory memory(kRememberedFields);
  double current = energy(corners_);
  Matrix slope = gradient();
  for (int iteration = 0; iteration < kMostPulls && budget.spend(); ++iteration) {
    const Matrix direction = project(memory.apply(-slope, fixed), 1.0);
    const double descent = -dot(direction, slope);
    if (descent >= 0.0 && descent < tolerance * current) {
      return;
    }
    double step = std::min(1.0, kLongestMovePerColumn * std::sqrt(corners_[0].cols()) /
                                    direction.colwise().norm().maxCoeff());
    bool accepted = false;
    for (int cut = 0; cut < kMostStepCuts && descent > 0.0; ++cut, step *= kStepCut) {
      Corners trial = moved(direction, step);
      const double trial_energy = energy(trial);
      accepted = trial_energy <= current - kSufficientDecrease * step * descent;
      if (accepted) {
        corners_ = std::move(trial);
        current = trial_energy;
        break;
      }
    }
    if (accepted) {
      Matrix new_slope = gradient();
      memory.remember(step * direction, new_slope - slope);
      slope = std::move(new_slope);
    } else if (!memory.forget()) {
      return;
    }
  }
}

void Polygon::refine() {
  Corners finer{corners_.front()};
  for (std::size_t i = 1; i < corners_.size(); ++i) {
    finer.push_back(polar(corners_[i - 1] + corners_[i]).orthonormal);
    finer.push_back(corners_[i]);
  }
  corners_ = std::move(finer);
}

double Polygon::length() const {
  return std::sqrt(2.0 * energy(corners_) * static_cast<double>(corners_.size() - 1));
}

Matrix Polygon::velocity() const {
  // A one-sided difference of fourth order.
  const auto rate = static_cast<double>(corners_.size() - 1);
  return frame_tangent(combine({{4.0 * rate, &corners_[1]},
                                {-3.0 * rate, &corners_[2]},
                                {4.0 / 3.0 * rate, &corners_[3]},
                                {-0.25 * rate, &corners_[4]}}));
}

}  // namespace stiefel::detail
