#include "stiefel/linalg/rotations.hpp"

#include <cmath>
#include <numbers>

#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "linalg/rotation_series.hpp"
#include "linalg/spectra.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

using detail::Symmetry;

constexpr double kStructureTolerance = 1e-7;

Jet checked_skew(const Jet& a) {
  detail::require_finite_square(a.value, "the skew-symmetric matrix");
  detail::require_slope(a);
  detail::require_moderate(a.value, "the skew-symmetric matrix");
  for (const Matrix* part : {&a.value, &a.slope}) {
    const double defect = part->size() == 0 ? 0.0 : detail::skewness_defect(*part);
    if (defect > kStructureTolerance &&
        defect > kStructureTolerance * (1.0 + detail::frobenius(*part))) {
      throw InvalidArgument("the matrix is not skew-symmetric: its symmetric part has norm " +
                            detail::show(defect));
    }
  }
  return skew_part(a);
}

void require_orthogonal(const Jet& r) {
  detail::require_finite_square(r.value, "the rotation");
  detail::require_slope(r);
  const double defect = detail::identity_defect(gram(r.value));
  if (!(defect <= kStructureTolerance)) {
    throw InvalidArgument("the matrix is not orthogonal: ‖RᵀR − I‖ = " + detail::show(defect));
  }
}

/// One Newton–Schulz step. A long generator leaves a defect in proportion to its norm.
Jet reorthogonalised(const Jet& r) { return r * plus_identity(-0.5 * gram(r), 1.5); }

[[noreturn]] void throw_eigenvalue_minus_one(const Matrix& r) {
  if (determinant_sign(r) < 0) {
    throw DomainError(DomainError::Reason::negative_determinant,
                      "the orthogonal factor has a negative determinant, so it is a reflection "
                      "with the eigenvalue −1; a column may have the wrong sign");
  }
  throw DomainError(DomainError::Reason::eigenvalue_minus_one,
                    "the orthogonal factor has the eigenvalue −1, or one too close to it");
}

/// log R = skew(R) · θ/sin θ, if no angle is far past 2π/3.
std::optional<Jet> log_by_series(const Jet& r) {
  detail::PowerSeries haversine(plus_identity(-0.5 * symmetric_part(r), 0.5));
  if (!haversine.converges(detail::angle_over_sine_series())) {
    return std::nullopt;
  }
  return skew_part(skew_part(r) * haversine.sum(detail::angle_over_sine_series()));
}

/// R = W exp(JΘ) Wᵀ, where J turns each invariant plane by a right angle.
struct Planes {
  Matrix basis;
  Matrix quarter_turn;
  Vector angles;  // one for each column of the basis

  explicit Planes(const Matrix& r) {
    detail::RealSchur schur = detail::real_schur(r);
    const Matrix& t = schur.form;
    basis = std::move(schur.vectors);
    quarter_turn = Matrix::Zero(r.rows(), r.rows());
    angles = Vector::Zero(r.rows());
    Index unpaired = -1;
    for (Index i = 0; i < r.rows(); ++i) {
      if (i + 1 < r.rows() && t(i + 1, i) != 0.0) {
        set_plane(i, i + 1, std::atan2(t(i + 1, i) - t(i, i + 1), t(i, i) + t(i + 1, i + 1)));
        ++i;
      } else if (t(i, i) < 0.0 && unpaired < 0) {
        unpaired = i;
        angles(i) = std::numbers::pi;
      } else if (t(i, i) < 0.0) {
        set_plane(unpaired, i, std::numbers::pi);
        unpaired = -1;
      }
    }
  }

  void set_plane(Index i, Index j, double angle) {
    quarter_turn(j, i) = 1.0;
    quarter_turn(i, j) = -1.0;
    angles(i) = angles(j) = angle;
  }

  Matrix restore(MatrixView m) const {
    return skew_part(product_transposed(product(basis, m), basis));
  }

  Matrix logarithm() const { return restore(quarter_turn * angles.asDiagonal()); }

  /// d log[RΩ] = ½[A, Ω] + h(ad A)Ω with h(ix) = (x/2) cot(x/2). Between two planes, the parts of
  /// Ω that commute and anticommute with J see the difference and the sum of the angles.
  Matrix log_slope(const Matrix& spin) const {
    const auto h = [](double x) { return x == 0.0 ? 1.0 : 0.5 * x / std::tan(0.5 * x); };
    const Matrix omega = transposed_product(basis, product(spin, basis));
    const Matrix turned = product(quarter_turn, product(omega, quarter_turn));
    Matrix slope = product(quarter_turn * angles.asDiagonal(), omega);
    for (Index j = 0; j < slope.cols(); ++j) {
      for (Index i = 0; i < slope.rows(); ++i) {
        slope(i, j) += 0.5 * h(angles(i) - angles(j)) * (omega(i, j) - turned(i, j)) +
                       0.5 * h(angles(i) + angles(j)) * (omega(i, j) + turned(i, j));
      }
    }
    return restore(slope);
  }
};

}  // namespace

std::optional<Jet> detail::exp_skew_minus_identity(const Jet& a, Jet a_squared, double tolerance) {
  PowerSeries square(std::move(a_squared));
  if (!square.converges(cosh_sqrt_minus_one_series(), tolerance)) {
    return std::nullopt;
  }
  Jet even = square.sum(cosh_sqrt_minus_one_series(), tolerance);
  return std::move(even) +
         multiply(a, square.sum(sinhc_sqrt_series(), tolerance), {.symmetry = Symmetry::skew});
}

Matrix detail::shortest_log_rotation(const Matrix& r) {
  if (const Index p = r.cols(); p <= kSmallRotationOrder) {
    SmallSquare offset = SmallSquare::Zero();
    offset.topLeftCorner(p, p) = r - Matrix::Identity(p, p);
    if (const SmallSquare log = small_log_rotation(offset); log.allFinite()) {
      return log.topLeftCorner(p, p);
    }
  }
  if (std::optional<Jet> near = log_by_series(Jet{r})) {
    return std::move(near->value);
  }
  if (determinant_sign(r) < 0) {
    throw DomainError(DomainError::Reason::different_components,
                      "the points lie in different components of O(n), as det UᵀV < 0, so no "
                      "curve joins them; a column may have the wrong sign");
  }
  return Planes(r).logarithm();
}

Svd detail::oriented_svd(MatrixView m, int determinant) {
  Svd svd = thin_svd(m);
  if (determinant_sign(svd.left) * determinant_sign(svd.right) != determinant) {
    svd.left.rightCols(1) *= -1.0;
    svd.values.tail(1) *= -1.0;
  }
  return svd;
}

// With M = UΣVᵀ the slope is UΩVᵀ, where Ωᵢⱼ = (A − Aᵀ)ᵢⱼ/(σᵢ + σⱼ) and A = UᵀM′V.
Jet detail::oriented_factor(const Svd& svd, const Jet& m) {
  Jet factor{product_transposed(svd.left, svd.right)};
  if (m.moves()) {
    Matrix sums = svd.values.replicate(1, svd.values.size()).rowwise() + svd.values.transpose();
    sums.diagonal().setOnes();
    const Matrix spin = 2.0 * skew_part(transposed_product(svd.left, product(m.slope, svd.right)));
    factor.slope = product_transposed(product(svd.left, spin.cwiseQuotient(sums)), svd.right);
  }
  return factor;
}

Jet exp_skew(const Jet& a) {
  Jet scaled = checked_skew(a);
  int squarings = 0;
  std::optional<Jet> offset;
  while (!(offset = detail::exp_skew_minus_identity(
               scaled, detail::multiply(scaled, scaled, {.symmetry = Symmetry::symmetric})))) {
    scaled = 0.25 * std::move(scaled);
    squarings += 2;
  }
  Jet rotation = plus_identity(std::move(*offset));
  for (int i = 0; i < squarings; ++i) {
    rotation = rotation * rotation;
  }
  return squarings > 0 ? reorthogonalised(rotation) : std::move(rotation);
}

Jet log_rotation(const Jet& r) {
  require_orthogonal(r);
  if (std::optional<Jet> near = log_by_series(r)) {
    return std::move(*near);
  }
  const Planes planes(r.value);
  if (std::numbers::pi - planes.angles.cwiseAbs().maxCoeff() < kDomainMargin) {
    throw_eigenvalue_minus_one(r.value);
  }
  return {planes.logarithm(),
          r.moves() ? planes.log_slope(skew_part(transposed_product(r.value, r.slope))) : Matrix()};
}

Jet cayley(const Jet& a) {
  Jet rotation = plus_identity(2.0 * inverse(plus_identity(-1.0 * checked_skew(a))), -1.0);
  return detail::frobenius(a.value) > 30.0 ? reorthogonalised(rotation) : std::move(rotation);
}

Jet cayley_inverse(const Jet& r) {
  require_orthogonal(r);
  const std::optional<Jet> inverted = detail::bounded_inverse(plus_identity(r), 1 / kDomainMargin);
  if (!inverted) {
    throw_eigenvalue_minus_one(r.value);
  }
  return -2.0 * skew_part(*inverted);
}

Matrix exp_skew(MatrixView a) { return exp_skew(Jet{a}).value; }
Matrix log_rotation(MatrixView r) { return log_rotation(Jet{r}).value; }
Matrix cayley(MatrixView a) { return cayley(Jet{a}).value; }
Matrix cayley_inverse(MatrixView r) { return cayley_inverse(Jet{r}).value; }

}  // namespace stiefel
