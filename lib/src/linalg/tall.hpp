#pragma once

#include <initializer_list>
#include <span>

#include "linalg/sums.hpp"

// Making n×p matrices. They may be far larger than the cache, so each is made in bands of rows, on
// the library's threads, and written to memory only once.
//
// A function with a last argument `out` returns a new matrix if that is null. Otherwise it writes
// there, and returns an empty one; `out` may overlap the arguments.

namespace stiefel::detail {

/// An uninitialised matrix; a large one asks for huge pages, which makes filling it much faster.
Matrix allocate(Index rows, Index columns);

/// Room for a matrix in either storage order. The span stays valid when this is moved.
struct Scratch {
  Scratch(Index rows, Index columns, bool by_rows)
      : room(allocate(rows * columns, 1)),
        span(room.data(), rows, columns,
             by_rows ? StorageOrder::by_rows : StorageOrder::by_columns) {}

  Matrix room;
  OutputSpan span;
};

/// False only if the two share no memory.
bool may_overlap(const InputSpan& a, const InputSpan& b);

/// Hands over a finished result.
Matrix deliver(Matrix result, const OutputSpan* out);

/// map(M, out) for a linear map, at a scale where nothing inside it can overflow or underflow.
template <typename LinearMap>
Matrix at_moderate_scale(const InputSpan& m, const OutputSpan* out, const LinearMap& map) {
  const int exponent = excess_exponent(m);
  if (exponent == 0) {
    return map(m, out);
  }
  return deliver(times_power_of_two(map(times_power_of_two(m, -exponent), nullptr), exponent), out);
}

struct TallTerm {
  InputSpan tall;
  const Matrix* coefficients;
};

struct Addend {
  const InputSpan* tall = nullptr;
  double factor = 1.0;
};

/// Σ tall·coefficients, plus the addend if there is one.
Matrix combine_columns(std::span<const TallTerm> terms, Addend addend, const OutputSpan* out);
inline Matrix combine_columns(std::initializer_list<TallTerm> terms, Addend addend = {},
                              const OutputSpan* out = nullptr) {
  return combine_columns(std::span(terms.begin(), terms.size()), addend, out);
}

/// M ← M·factor, which must not be wider than M, with room for one band of rows only.
void multiply_in_place(Matrix& m, const Matrix& factor);

/// out = M·factor, where `out` is M or its first columns.
void multiply_bands_into(const OutputSpan& out, const InputSpan& m, const Matrix& factor);

/// out = A + factor·B for three matrices of one shape; `out` may be A, but overlap nothing else.
void add_into(const OutputSpan& out, const InputSpan& a, const InputSpan& b, double factor = 1.0);
Matrix add(const InputSpan& a, const InputSpan& b, double factor = 1.0);

/// About ‖M‖₂, for a square matrix of moderate scale, in O(p²). It serves to choose a method.
double norm_estimate(const Matrix& m);

/// Fixed irregular numbers, with columns of unit length, for cheap checks of a linear map.
Matrix probe_vectors(Index rows, Index columns);

}  // namespace stiefel::detail
