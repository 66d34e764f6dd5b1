#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/local_solvers.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

// X moves to X·diag(I, exp Ω). With u = θ/sin θ as a function of sym X, log X = u·skew X, and the
// gradient of the energy ½‖log X‖² is its lower right block. The method is Steihaug's; see Absil,
// Mahony and Sepulchre, Optimization Algorithms on Matrix Manifolds, chapter 7.

namespace stiefel::detail {
namespace {

/// The energy at one X, with its derivatives.
struct FibrePoint {
  Matrix rotation;
  Index normal;  // the order of Ω
  SymmetricEigen cosines;
  Vector angles;
  double energy;

  FibrePoint(Matrix x, Index order)
      : rotation(std::move(x)),
        normal(order),
        cosines(symmetric_eigen(symmetric_part(rotation))),
        angles(cosines.values.array().min(1.0).max(-1.0).acos()),
        energy(0.5 * angles.squaredNorm()) {}

  FibrePoint moved(const Matrix& step) const {
    Matrix next = rotation;
    next.rightCols(normal) = product(rotation.rightCols(normal), exp_skew(step));
    return {std::move(next), normal};
  }
};

class FibreModel {
 public:
  explicit FibreModel(const FibrePoint& at)
      : lower_(at.cosines.vectors.bottomRows(at.normal)),
        image_(transposed_product(at.cosines.vectors, at.rotation.rightCols(at.normal))),
        convexity_(at.angles.size(), at.angles.size()) {
    // Closer than this, a divided difference is the derivative, and an angle is 0.
    constexpr double kClose = 1e-4;
    const Vector angles = at.angles.cwiseMax(kClose);
    const Vector sines = angles.array().sin();
    const Vector& cosines = at.cosines.values;
    stretch_ = at.angles.unaryExpr(
        [](double angle) { return angle > 0.0 ? angle / std::sin(angle) : 1.0; });
    const Vector slopes =
        (sines.array() - angles.array() * angles.array().cos()) / sines.array().cube();
    for (Index j = 0; j < angles.size(); ++j) {
      for (Index i = 0; i < angles.size(); ++i) {
        convexity_(i, j) = std::abs(angles(i) - angles(j)) < kClose
                               ? 0.5 * (slopes(i) + slopes(j))
                               : (stretch_(i) - stretch_(j)) / (cosines(j) - cosines(i));
      }
    }
    const Matrix block = product(lower_ * stretch_.asDiagonal(), image_);
    gradient_ = skew_part(block);
    cotangent_ = symmetric_part(block);
  }

  const Matrix& gradient() const { return gradient_; }

  Matrix hessian(const Matrix& step) const {
    const Matrix change =
        symmetric_part(product(product(image_, step), lower_)).cwiseProduct(convexity_);
    Matrix sum = transposed_product(image_, product_transposed(change, lower_));
    add_product(sum, cotangent_, step);
    return skew_part(sum);
  }

  Matrix tangent(const FibrePoint& at) const {
    const Matrix& vectors = at.cosines.vectors;
    const Matrix skew = skew_part(at.rotation).leftCols(vectors.rows() - at.normal);
    return frame_tangent(
        product(vectors * stretch_.asDiagonal(), transposed_product(vectors, skew)));
  }

 private:
  Matrix lower_;      // the last rows of the eigenvectors Q
  Matrix image_;      // the last columns of QᵀX
  Matrix convexity_;  // the divided differences of −u by the cosine
  Vector stretch_;    // u
  Matrix gradient_;
  Matrix cotangent_;  // K₂ of the certificate
};

struct NewtonStep {
  Matrix step;
  double decrease = 0.0;  // as the model predicts it
  bool is_interior = true;
};

/// Truncated conjugate gradients: stops at the trust-region boundary or at negative curvature.
NewtonStep truncated_cg(const FibreModel& model, double radius, Budget& budget) {
  constexpr int kMaxKrylovSteps = 200;
  constexpr double kForcing = 0.1;
  constexpr double kFinestForcing = 1e-4;
  Matrix residual = -model.gradient();
  Matrix direction = residual;
  double square = dot(residual, residual);
  const double enough =
      square * std::clamp(square, kFinestForcing * kFinestForcing, kForcing * kForcing);
  NewtonStep newton{Matrix::Zero(residual.rows(), residual.cols())};
  for (int i = 0; i < kMaxKrylovSteps && square > enough && newton.is_interior; ++i) {
    budget.checkpoint();
    const Matrix image = model.hessian(direction);
    const double curvature = dot(direction, image);
    const double size = dot(direction, direction);
    const double along = dot(newton.step, direction) / size;
    const double to_edge =
        std::sqrt(along * along + (radius * radius - dot(newton.step, newton.step)) / size) - along;
    newton.is_interior = square < to_edge * curvature;
    const double rate = newton.is_interior ? square / curvature : to_edge;
    newton.step += rate * direction;
    newton.decrease += rate * (square - 0.5 * rate * curvature);
    residual -= rate * image;
    const double previous = std::exchange(square, dot(residual, residual));
    direction = residual + square / previous * direction;
  }
  return newton;
}

}  // namespace

std::optional<Matrix> shortest_on_fibre(const KnownCurve& curve, double shortest, Random& random,
                                        Budget& budget) {
  constexpr int kMaxFibreSteps = 60;
  // A symmetric curve could otherwise stay on a saddle.
  constexpr double kPerturbation = 0.03;
  // The logarithm is not smooth at the angle π, where the iteration stalls for a negated column.
  constexpr double kNearPi = 1e-4;
  // Rounding levels: of the gradient relative to the length, and of the energy relative to itself.
  constexpr double kGradientRounding = 1e-15;
  constexpr double kEnergyRounding = 1e-13;
  // Near a minimum, the remaining decrease is assumed to be below this multiple of the predicted.
  constexpr double kPossibleDecreases = 100.0;
  const Index p = curve.right.rows();
  const Index normal = curve.left.rows() - p;
  Matrix start = exp_skew(curve.left);
  start.leftCols(p) = product(start.leftCols(p), exp_skew(curve.right));
  FibrePoint here =
      FibrePoint(std::move(start), normal)
          .moved(kPerturbation / std::sqrt(normal) * skew_part(random.normal(normal, normal)));
  double radius = 1.0;
  double previous = HUGE_VAL;
  for (int iteration = 0; iteration < kMaxFibreSteps && budget.spend(); ++iteration) {
    if (here.angles(0) > std::numbers::pi - kNearPi) {
      break;
    }
    const FibreModel model(here);
    const double slope = frobenius(model.gradient());
    const NewtonStep newton = truncated_cg(model, radius, budget);
    const bool is_rounding = newton.decrease <= kEnergyRounding * here.energy;
    if (slope <= kGradientRounding * std::sqrt(here.energy) ||
        (is_rounding && slope > 0.5 * previous) ||
        (newton.is_interior && here.energy - kPossibleDecreases * newton.decrease >
                                   shortest * shortest * (1.0 - kSameLength))) {
      return newton.is_interior ? std::optional(model.tangent(here)) : std::nullopt;
    }
    FibrePoint next = here.moved(newton.step);
    const double agreement = is_rounding ? 1.0 : (here.energy - next.energy) / newton.decrease;
    radius = agreement < 0.25                          ? 0.25 * frobenius(newton.step)
             : agreement > 0.75 && !newton.is_interior ? 2.0 * radius
                                                       : radius;
    if (agreement > 0.0) {
      here = std::move(next);
      previous = slope;
    }
  }
  return std::nullopt;
}

}  // namespace stiefel::detail
