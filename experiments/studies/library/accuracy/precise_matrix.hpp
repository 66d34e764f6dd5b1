#pragma once

#include <vector>

#include "stiefel/linalg/jet.hpp"

// Matrices in extended precision, for the reference that the library is measured against. Nothing
// here calls the library or a BLAS, so the two share no mistake.

namespace stiefel::accuracy {

/// A number with its derivative in one direction: every formula yields its own derivative.
struct Dual {
  long double value = 0;
  long double slope = 0;
};

inline Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.slope + b.slope}; }
inline Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.slope - b.slope}; }
inline Dual operator*(Dual a, Dual b) {
  return {a.value * b.value, a.value * b.slope + a.slope * b.value};
}
inline Dual operator/(Dual a, Dual b) {
  const long double quotient = a.value / b.value;
  return {quotient, (a.slope - quotient * b.slope) / b.value};
}

class PreciseMatrix {
 public:
  /// Zero.
  PreciseMatrix(Index rows, Index columns);

  /// Exactly these doubles; an empty slope is zero.
  explicit PreciseMatrix(const Matrix& value, const Matrix& slope = {});

  static PreciseMatrix identity(Index size);

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Dual& operator()(Index row, Index column) { return entries_[column * rows_ + row]; }
  const Dual& operator()(Index row, Index column) const { return entries_[column * rows_ + row]; }

  /// The nearest doubles.
  Jet rounded() const;

  /// The derivative, as a matrix of its own.
  PreciseMatrix slope() const;

  /// The Frobenius norm of the value.
  long double norm() const;

 private:
  Index rows_;
  Index columns_;
  std::vector<Dual> entries_;
};

PreciseMatrix operator+(const PreciseMatrix& a, const PreciseMatrix& b);
PreciseMatrix operator-(const PreciseMatrix& a, const PreciseMatrix& b);
PreciseMatrix operator*(long double factor, const PreciseMatrix& a);
PreciseMatrix operator*(const PreciseMatrix& a, const PreciseMatrix& b);
PreciseMatrix transposed(const PreciseMatrix& a);

/// AᵀB.
PreciseMatrix inner(const PreciseMatrix& a, const PreciseMatrix& b);

}  // namespace stiefel::accuracy
