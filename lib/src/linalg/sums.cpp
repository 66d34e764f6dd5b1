#include "linalg/sums.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "linalg/checks.hpp"
#include "linalg/pieces.hpp"

namespace stiefel::detail {
namespace {

constexpr std::size_t kMostTerms = 24;

/// Whether a sum of squares has lost nothing to overflow or underflow.
bool has_safe_root(double square) { return square > 0x1p-900 && square < 0x1p900; }

/// On one thread.
double dot_of_band(const InputSpan& a, const InputSpan& b) {
  if (a.by_rows() != b.by_rows()) {
    return a.by_rows() ? dot_of_band(to_matrix(a), b) : dot_of_band(a, to_matrix(b));
  }
  const auto [runs, length] = runs_of(a);
  if (a.stride() == length && b.stride() == length) {
    return kernels().dot(a.data(), b.data(), a.size());
  }
  double sum = 0.0;
  for (Index k = 0; k < runs; ++k) {
    sum += kernels().dot(a.data() + k * a.stride(), b.data() + k * b.stride(), length);
  }
  return sum;
}

}  // namespace

void combine_into(Matrix& out, std::span<const Scaled> terms) {
  std::array<ScaledArray, kMostTerms> few;
  std::vector<ScaledArray> many(terms.size() > kMostTerms ? terms.size() : 0);
  ScaledArray* const arrays = many.empty() ? few.data() : many.data();
  std::size_t count = 0;
  const Matrix* first = nullptr;
  for (const Scaled& term : terms) {
    if (term.matrix->size() == 0) {
      continue;
    }
    first = first == nullptr ? term.matrix : first;
    require_shape(*term.matrix, first->rows(), first->cols(), "a term of a sum");
    arrays[count++] = {term.factor, term.matrix->data()};
  }
  if (first == nullptr) {
    out.resize(terms.front().matrix->rows(), terms.front().matrix->cols());
    return;
  }
  out.resize(first->rows(), first->cols());
  kernels().combine(out.data(), out.size(), arrays, static_cast<Size>(count));
}

void combine_into(Matrix& out, std::initializer_list<Scaled> terms) {
  combine_into(out, std::span(terms.begin(), terms.size()));
}

Matrix combine(std::initializer_list<Scaled> terms) {
  Matrix out;
  combine_into(out, terms);
  return out;
}

Jet combine_jets(std::span<const double> factors, std::span<const Jet> jets) {
  Jet sum;
  for (Matrix Jet::*part : {&Jet::value, &Jet::slope}) {
    std::array<Scaled, kMostTerms> terms;
    for (std::size_t k = 0; k < factors.size(); ++k) {
      terms.at(k) = {factors[k], &(jets[k].*part)};
    }
    combine_into(sum.*part, std::span(terms).first(factors.size()));
  }
  return sum;
}

Matrix add_transpose(const InputSpan& m, double direct, double transposed) {
  require_square(m, "the matrix");
  const Index order = m.rows();
  Matrix out(order, order);
  if (m.by_rows()) {
    std::swap(direct, transposed);
  }
  kernels().add_transpose(out.data(), m.data(), order, m.stride(), direct, transposed);
  return out;
}

double dot(const InputSpan& a, const InputSpan& b) {
  constexpr Index kPieceEntries = Index{1} << 18U;
  if (a.size() <= kPieceEntries || a.rows() <= kBandRows) {
    return dot_of_band(a, b);
  }
  const Index piece = std::max(kBandRows, kPieceEntries / a.cols());
  return sum_of_pieces(a.rows(), piece, [&](Index first, Index rows) -> Matrix {
    return Matrix::Constant(1, 1,
                            dot_of_band(a.middle_rows(first, rows), b.middle_rows(first, rows)));
  })(0, 0);
}

double frobenius(const InputSpan& a) {
  const double square = dot(a, a);
  const int exponent = has_safe_root(square) ? 0 : excess_exponent(a);
  return exponent == 0 ? std::sqrt(square)
                       : std::ldexp(frobenius(times_power_of_two(a, -exponent)), exponent);
}

double skewness_defect(const Matrix& m) { return frobenius(add_transpose(m, 0.5, 0.5)); }

double identity_defect(Matrix m) { return frobenius(plus_identity(std::move(m), -1.0)); }

double largest_entry(const InputSpan& m) {
  const auto [runs, length] = runs_of(m);
  double largest = 0.0;
  for (Index k = 0; k < runs && length > 0; ++k) {
    largest =
        std::max(largest, Vector::Map(m.data() + k * m.stride(), length).cwiseAbs().maxCoeff());
  }
  return largest;
}

int excess_exponent(const InputSpan& m) {
  const double square = dot(m, m);
  if (square > 0x1p-160 && square < 0x1p200) {
    return 0;
  }
  const double largest = largest_entry(m);
  if (std::isnan(square) || largest == 0.0 || std::isinf(largest)) {
    return 0;
  }
  return std::ilogb(largest) - std::clamp(std::ilogb(largest), -100, 100);
}

Matrix times_power_of_two(const InputSpan& m, int exponent) {
  Matrix scaled = to_matrix(m);
  for (Index k = 0; exponent != 0 && k < scaled.size(); ++k) {
    scaled(k) = std::ldexp(scaled(k), exponent);
  }
  return scaled;
}

}  // namespace stiefel::detail
