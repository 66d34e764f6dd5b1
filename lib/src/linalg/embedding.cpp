#include "linalg/embedding.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/sums.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {
namespace {

constexpr double kMagnifiedRounding = 1e-6;  // as at the edge of a chart's domain

}  // namespace

void embed(const OutputSpan& embedding, const InputSpan& x) {
  for (Index i = 0, n = x.rows(); i < n; ++i) {
    for (Index j = 0; j < x.cols(); j += 2) {
      embedding(i, j) = embedding(n + i, j + 1) = x(i, j);
      embedding(i, j + 1) = x(i, j + 1);
      embedding(n + i, j) = -x(i, j + 1);
    }
  }
}

bool extract(const OutputSpan& x, const InputSpan& m) {
  double loss = 0.0;
  for (Index i = 0, n = x.rows(); i < n; ++i) {
    for (Index j = 0; j < x.cols(); j += 2) {
      x(i, j) = 0.5 * m(i, j) + 0.5 * m(n + i, j + 1);
      x(i, j + 1) = 0.5 * m(i, j + 1) - 0.5 * m(n + i, j);
      loss = std::max(loss, std::abs(m(i, j) - x(i, j)) + std::abs(m(i, j + 1) - x(i, j + 1)));
    }
  }
  return loss <= kMagnifiedRounding * std::max(1.0, frobenius(x));
}

Matrix complex_part(Matrix m) {
  for (Index j = 0; j < m.cols(); j += 2) {
    for (Index i = 0; i < m.rows(); i += 2) {
      m(i, j) = m(i + 1, j + 1) = 0.5 * m(i, j) + 0.5 * m(i + 1, j + 1);
      m(i, j + 1) = 0.5 * m(i, j + 1) - 0.5 * m(i + 1, j);
      m(i + 1, j) = -m(i, j + 1);
    }
  }
  return m;
}

Matrix complex_coefficients(const Matrix& m) {
  Matrix part = complex_part(m);
  require_complex((m - part).cwiseAbs().maxCoeff() <=
                  kMagnifiedRounding * std::max(1.0, frobenius(m)));
  return part;
}

void require_complex(bool is_complex) {
  if (!is_complex) {
    throw DomainError(DomainError::Reason::repeated_value,
                      "the result is not unique, and the one found is not a complex matrix");
  }
}

}  // namespace stiefel::detail
