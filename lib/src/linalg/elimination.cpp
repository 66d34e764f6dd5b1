#include "linalg/elimination.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <cmath>
#include <utility>
#include <vector>

#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/kernels/kernels.hpp"
#include "linalg/lapack.hpp"
#include "linalg/tiny.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

using detail::LapackInt;

class PivotedLu {
 public:
  explicit PivotedLu(MatrixView m) : factors_(m), pivots_(m.rows()) {
    detail::require_finite_square(m, "the matrix");
    const LapackInt order(m.rows());
    detail::call_lapack(dgetrf_, order, order, factors_.data(), order, pivots_.data(),
                        &zero_pivot_);
  }

  bool singular() const { return zero_pivot_ != 0; }

  double pivot_ratio() const {
    return factors_.diagonal().cwiseAbs().minCoeff() / factors_.diagonal().cwiseAbs().maxCoeff();
  }

  int determinant_sign() const {
    int sign = singular() ? 0 : 1;
    for (Index i = 0; i < factors_.rows(); ++i) {
      sign *= (factors_(i, i) < 0.0) != (pivots_[i] != i + 1) ? -1 : 1;
    }
    return sign;
  }

  Matrix solve(Matrix b) const {
    const LapackInt order(factors_.rows());
    int info = 0;
    detail::call_lapack(dgetrs_, "N", order, LapackInt(b.cols()), factors_.data(), order,
                        pivots_.data(), b.data(), order, &info, 1);
    return b;
  }

 private:
  Matrix factors_;
  std::vector<int> pivots_;
  int zero_pivot_ = 0;
};

/// The inverse, and the sign of the determinant; 0 if there is none.
std::pair<Matrix, int> invert_tiny(const Matrix& m) {
  detail::require_finite(m, "the matrix");
  return detail::with_tiny(m, []<typename Square>(const Square& tiny) {
    const Eigen::PartialPivLU<Square> lu(tiny);
    const double sign = lu.matrixLU().diagonal().cwiseSign().prod() *
                        static_cast<double>(lu.permutationP().determinant());
    Matrix inverted(tiny.rows(), tiny.cols());
    for (Index j = 0; j < tiny.cols(); ++j) {  // by columns, for which Eigen unrolls its loops
      using Column = Eigen::Matrix<double, Square::RowsAtCompileTime, 1, Eigen::DontAlign>;
      inverted.col(j) = Column(lu.solve(Column::Unit(j)));
    }
    return std::pair(std::move(inverted), static_cast<int>(sign));
  });
}

/// The upper triangle of S becomes its Cholesky factor; false if there is none.
bool factor_upper_triangle(Matrix& s) {
  if (!detail::is_tiny(s)) {
    const LapackInt order(s.rows());
    int info = 0;
    detail::call_lapack(dpotrf_, "U", order, s.data(), order, &info, 1);
    return info == 0;
  }
  using InPlace = Eigen::LLT<Eigen::Ref<Matrix>, Eigen::Upper>;
  return InPlace(s).info() == Eigen::Success && s.diagonal().allFinite();
}

/// Inversion by Schur complements: nearly all products, but without pivoting.
void invert_by_blocks(Eigen::Ref<Matrix> m) {
  if (m.rows() <= detail::kSmallOrder) {
    detail::kernels().invert_small(m.data(), m.rows(), m.outerStride());
    return;
  }
  const Index first = (m.rows() / 2 + 7) / 8 * 8;
  const Index second = m.rows() - first;
  auto a = m.topLeftCorner(first, first);
  auto b = m.topRightCorner(first, second);
  auto c = m.bottomLeftCorner(second, first);
  auto d = m.bottomRightCorner(second, second);
  invert_by_blocks(a);
  const Matrix a_inverse_b = product(a, b);
  const Matrix c_a_inverse = product(c, a);
  add_product(d, c, a_inverse_b, -1.0);
  invert_by_blocks(d);
  detail::multiply_into(b, a_inverse_b, d, {.factor = -1.0});
  detail::multiply_into(c, d, c_a_inverse, {.factor = -1.0});
  add_product(a, b, c_a_inverse, -1.0);
}

/// The matrices that the charts invert are near the identity and need no pivoting. The residual
/// on a probe tells whether this one was such a matrix.
std::optional<Matrix> try_inverse(const Matrix& m) {
  if (detail::is_tiny(m)) {
    auto [inverted, sign] = invert_tiny(m);
    return sign != 0 && inverted.allFinite() ? std::optional(std::move(inverted)) : std::nullopt;
  }
  detail::require_finite_square(m, "the matrix");
  Matrix inverted = m;
  invert_by_blocks(inverted);
  const Matrix probe = detail::probe_vectors(m.rows(), 2);
  const double residual = (product(m, product(inverted, probe)) - probe).norm();
  if (residual <= (6.0 + 0.5 * std::sqrt(static_cast<double>(m.rows()))) * detail::kEpsilon) {
    return inverted;
  }
  const PivotedLu lu(m);
  if (lu.singular()) {
    return std::nullopt;
  }
  inverted = lu.solve(Matrix::Identity(m.rows(), m.rows()));
  return inverted.allFinite() ? std::optional(inverted) : std::nullopt;
}

[[noreturn]] void throw_singular_matrix() {
  throw DomainError(DomainError::Reason::singular, "the matrix is singular");
}

}  // namespace

std::optional<Jet> detail::bounded_inverse(const Jet& m, double limit) {
  std::optional<Matrix> value = try_inverse(m.value);
  if (!value || frobenius(*value) > limit) {
    return std::nullopt;
  }
  Jet inverted{std::move(*value)};
  if (m.moves()) {
    require_slope(m);
    inverted.slope = multiply(product(inverted.value, m.slope), inverted.value, {.factor = -1.0});
  }
  return inverted;
}

std::optional<Matrix> detail::try_cholesky(Matrix s) {
  if (!factor_upper_triangle(s)) {
    return std::nullopt;
  }
  s.triangularView<Eigen::StrictlyLower>().setZero();
  return s;
}

bool detail::is_well_conditioned(const Matrix& s, double limit) {
  const double size = frobenius(s);
  return size > 1e-50 && size < 1e50 && try_cholesky(plus_identity(s, -norm_estimate(s) / limit));
}

void detail::solve_transposed_triangle(const Matrix& r, Matrix& b) {
  const double one = 1.0;
  const LapackInt rows(b.rows());
  call_lapack(dtrsm_, "L", "U", "T", "N", rows, LapackInt(b.cols()), &one, r.data(), rows, b.data(),
              rows, 1, 1, 1, 1);
}

Matrix detail::upper_half(MatrixView s) {
  Matrix half = s.triangularView<Eigen::Upper>();
  half.diagonal() *= 0.5;
  return half;
}

int determinant_sign(MatrixView m) {
  const Matrix copy = m;
  return detail::is_tiny(copy) ? invert_tiny(copy).second : PivotedLu(copy).determinant_sign();
}

Matrix solve(MatrixView m, MatrixView b) {
  const PivotedLu lu(m);
  detail::require_shape(b, m.rows(), b.cols(), "the right-hand side");
  detail::require_finite(b, "the right-hand side");
  if (lu.singular() || lu.pivot_ratio() < detail::kEpsilon) {
    throw_singular_matrix();
  }
  return lu.solve(b);
}

Matrix inverse(MatrixView m) { return inverse(Jet{m}).value; }

Jet inverse(const Jet& m) {
  std::optional<Jet> inverted = detail::bounded_inverse(m, std::numeric_limits<double>::infinity());
  if (!inverted) {
    throw_singular_matrix();
  }
  return std::move(*inverted);
}

Matrix cholesky(MatrixView s) {
  detail::require_finite_square(s, "the symmetric matrix");
  std::optional<Matrix> factor = detail::try_cholesky(s);
  if (!factor) {
    throw DomainError(DomainError::Reason::not_positive_definite,
                      "the matrix is not positive definite");
  }
  return std::move(*factor);
}

Jet cholesky(const Jet& s) {
  Jet r{cholesky(s.value)};
  if (s.moves()) {
    detail::require_slope(s);
    const Matrix inverted = inverse(r.value);
    r.slope = product(detail::upper_half(transposed_product(inverted, product(s.slope, inverted))),
                      r.value);
  }
  return r;
}

}  // namespace stiefel
