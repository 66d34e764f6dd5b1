#include "stiefel/linalg/lyapunov.hpp"

#include <optional>

#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "linalg/lapack.hpp"
#include "linalg/spectra.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

/// Smith's method: with T = (M + s)⁻¹(M − s) the equation is X = TXTᵀ + X₀, a series that doubles
/// its length with each squaring of T. It serves when M's spectrum clusters around s > 0.
std::optional<Matrix> lyapunov_by_doubling(MatrixView m, MatrixView c) {
  const double shift = m.trace() / static_cast<double>(m.rows());
  if (!(shift > 1e-100)) {
    return std::nullopt;
  }
  const auto resolvent = detail::bounded_inverse(Jet{plus_identity(m, shift)}, 1e3 / shift);
  if (!resolvent) {
    return std::nullopt;
  }
  const Matrix& f = resolvent->value;
  Matrix x = detail::multiply(product(f, c), f, {.factor = 2.0 * shift, .transpose_b = true});
  Matrix t = plus_identity(detail::combine({{-2.0 * shift, &f}}));
  for (int doubling = 0; doubling < 8; ++doubling) {
    detail::multiply_into(x, product(t, x), t, {.keep = 1.0, .transpose_b = true});
    const double size = detail::frobenius(t);
    if (size < 5e-5) {  // what is left is of order size⁴
      return x;
    }
    if (size > static_cast<double>(m.rows())) {
      break;
    }
    t = product(t, t);
  }
  return std::nullopt;
}

Matrix lyapunov_by_schur(MatrixView m, MatrixView c) {
  const detail::RealSchur schur = detail::real_schur(m);
  Matrix x = transposed_product(schur.vectors, product(c, schur.vectors));
  const detail::LapackInt order(m.rows());
  double scale = 1.0;
  int info = 0;
  detail::call_lapack(dtrsyl_, "N", "T", detail::LapackInt(1), order, order, schur.form.data(),
                      order, schur.form.data(), order, x.data(), order, &scale, &info, 1, 1);
  if (info != 0 || scale != 1.0) {
    throw DomainError(DomainError::Reason::singular,
                      "the Lyapunov equation is singular: two eigenvalues add up to zero");
  }
  return product_transposed(product(schur.vectors, x), schur.vectors);
}

}  // namespace

Matrix solve_lyapunov(MatrixView m, MatrixView c) {
  detail::require_finite_square(m, "the matrix");
  detail::require_shape(c, m.rows(), m.rows(), "the right-hand side");
  detail::require_finite(c, "the right-hand side");
  std::optional<Matrix> x = lyapunov_by_doubling(m, c);
  return x ? std::move(*x) : lyapunov_by_schur(m, c);
}

}  // namespace stiefel
