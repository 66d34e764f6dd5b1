#include "studies/library/accuracy/precise_matrix.hpp"

#include <cmath>

namespace stiefel::accuracy {
namespace {

template <typename Entry>
PreciseMatrix tabulate(Index rows, Index columns, const Entry& entry) {
  PreciseMatrix result(rows, columns);
  for (Index j = 0; j < columns; ++j) {
    for (Index i = 0; i < rows; ++i) {
      result(i, j) = entry(i, j);
    }
  }
  return result;
}

}  // namespace

PreciseMatrix::PreciseMatrix(Index rows, Index columns)
    : rows_(rows), columns_(columns), entries_(rows * columns) {}

PreciseMatrix::PreciseMatrix(const Matrix& value, const Matrix& slope)
    : PreciseMatrix(tabulate(value.rows(), value.cols(), [&](Index i, Index j) {
        return Dual{value(i, j), slope.size() == 0 ? 0.0 : slope(i, j)};
      })) {}

PreciseMatrix PreciseMatrix::identity(Index size) {
  return tabulate(size, size, [](Index i, Index j) { return Dual{i == j ? 1.0L : 0.0L}; });
}

Jet PreciseMatrix::rounded() const {
  Jet result{Matrix(rows_, columns_), Matrix(rows_, columns_)};
  for (Index k = 0; k < rows_ * columns_; ++k) {
    result.value(k) = static_cast<double>(entries_[k].value);
    result.slope(k) = static_cast<double>(entries_[k].slope);
  }
  return result;
}

PreciseMatrix PreciseMatrix::slope() const {
  return tabulate(rows_, columns_, [&](Index i, Index j) { return Dual{(*this)(i, j).slope}; });
}

long double PreciseMatrix::norm() const {
  long double sum = 0;
  for (const Dual& entry : entries_) {
    sum += entry.value * entry.value;
  }
  return std::sqrt(sum);
}

PreciseMatrix operator+(const PreciseMatrix& a, const PreciseMatrix& b) {
  return tabulate(a.rows(), a.columns(), [&](Index i, Index j) { return a(i, j) + b(i, j); });
}

PreciseMatrix operator-(const PreciseMatrix& a, const PreciseMatrix& b) { return a + -1 * b; }

PreciseMatrix operator*(long double factor, const PreciseMatrix& a) {
  return tabulate(a.rows(), a.columns(), [&](Index i, Index j) { return Dual{factor} * a(i, j); });
}

PreciseMatrix transposed(const PreciseMatrix& a) {
  return tabulate(a.columns(), a.rows(), [&](Index i, Index j) { return a(j, i); });
}

PreciseMatrix inner(const PreciseMatrix& a, const PreciseMatrix& b) {
  return tabulate(a.columns(), b.columns(), [&](Index i, Index j) {
    Dual sum;
    for (Index k = 0; k < a.rows(); ++k) {
      sum = sum + a(k, i) * b(k, j);
    }
    return sum;
  });
}

PreciseMatrix operator*(const PreciseMatrix& a, const PreciseMatrix& b) {
  return inner(transposed(a), b);
}

}  // namespace stiefel::accuracy
