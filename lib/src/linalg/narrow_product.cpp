#include "linalg/narrow_product.hpp"

#include <algorithm>
#include <array>

namespace stiefel::detail {
namespace {

constexpr Size kWidestFold = 24;
using FoldedSquare = std::array<double, kWidestFold * kWidestFold>;

/// How many rows to put side by side, by the number of columns, so that they nearly fill whole
/// vectors. These were the fastest in trials.
constexpr std::array<Size, 8> kFolds{0, 8, 4, 8, 2, 3, 2, 1};

/// C = factor·sum(i, j) + keep·C.
template <typename Sum>
void store_sums(const ProductTask& task, const Sum& sum) {
  for (Size j = 0; j < task.columns; ++j) {
    for (Size i = task.lower_only ? j : 0; i < task.rows; ++i) {
      double& entry = task.c[i + j * task.c_stride];
      entry = task.factor * sum(i, j) + (task.keep == 0.0 ? 0.0 : task.keep * entry);
    }
  }
}

/// AᵀB is the sum of the diagonal blocks of the same product of the folded matrices.
void folded_overlap(ProductTask task, Size fold) {
  const Size order = fold * task.rows;
  FoldedSquare blocks;
  kernels().multiply({order, order, task.depth / fold, task.a, order, false, task.b, order, true,
                      blocks.data(), order, 1.0, 0.0, task.lower_only});
  store_sums(task, [&](Size i, Size j) {
    double sum = 0.0;
    for (Size first = 0; first < order; first += task.rows) {
      sum += blocks[first + i + (first + j) * order];
    }
    return sum;
  });
  const Size done = task.depth / fold * order;
  task.a += done;
  task.b += done;
  task.depth %= fold;
  task.keep = 1.0;
  if (task.depth > 0) {
    kernels().multiply(task);
  }
}

/// The folded matrix is multiplied by a block diagonal of copies of the square factor.
void folded_product(ProductTask task, Size fold) {
  const Size order = fold * task.rows;
  FoldedSquare blocks;
  std::fill_n(blocks.begin(), order * order, 0.0);
  for (Size first = 0; first < order; first += task.rows) {
    for (Size j = 0; j < task.rows; ++j) {
      for (Size i = 0; i < task.rows; ++i) {
        blocks[first + i + (first + j) * order] =
            task.a[task.transpose_a ? j + i * task.a_stride : i + j * task.a_stride];
      }
    }
  }
  kernels().multiply({order, task.columns / fold, order, blocks.data(), order, false, task.b, order,
                      false, task.c, order, task.factor, task.keep, false});
  const Size done = task.columns / fold * order;
  task.b += done;
  task.c += done;
  task.columns %= fold;
  if (task.columns > 0) {
    kernels().multiply(task);
  }
}

}  // namespace

void multiply_piece(const ProductTask& task) {
  constexpr Size kMostInnerProducts = 16;
  const Size p = task.rows;
  const Size fold = is_narrow(task) ? kFolds.at(p) : 0;
  if (fold > 0 && task.transpose_a && !task.transpose_b && p * task.columns <= kMostInnerProducts) {
    store_sums(task, [&](Size i, Size j) {
      return kernels().dot(task.a + i * task.a_stride, task.b + j * task.b_stride, task.depth);
    });
  } else if (fold > 1 && task.b_stride == p && task.transpose_b && !task.transpose_a &&
             task.columns == p && task.a_stride == p) {
    folded_overlap(task, fold);
  } else if (fold > 1 && task.b_stride == p && !task.transpose_b && task.depth == p &&
             task.c_stride == p) {
    folded_product(task, fold);
  } else {
    kernels().multiply(task);
  }
}

}  // namespace stiefel::detail
