#pragma once

#include "linalg/kernels/kernels.hpp"

// A tall matrix with a few columns fills only a small part of each vector register. So its products
// are rearranged: by columns into inner products, and by rows into those of a matrix that has
// several of its rows side by side.

namespace stiefel::detail {

/// Whether the task is a product of such a matrix.
inline bool is_narrow(const ProductTask& task) {
  constexpr Size kMostColumns = 7;
  constexpr Size kFewestRows = 96;
  return task.rows <= kMostColumns &&
         (task.columns <= kMostColumns ? task.depth >= kFewestRows
                                       : task.depth == task.rows && task.columns >= kFewestRows);
}

/// Any task, on one thread.
void multiply_piece(const ProductTask& task);

}  // namespace stiefel::detail
