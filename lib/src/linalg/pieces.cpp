#include "linalg/pieces.hpp"

#include <vector>

namespace stiefel::detail {
namespace {

Index pieces_of(Index size, Index piece) { return (size + piece - 1) / piece; }

void share_rows(const ProductTask& task) {
  const Index piece = piece_rows(task.depth, task.columns);
  parallel_for(pieces_of(task.rows, piece), [&](Index index) {
    const Index first = index * piece;
    ProductTask part = task;
    part.rows = std::min(piece, task.rows - first);
    part.a += first * (task.transpose_a ? task.a_stride : 1);
    part.c += first;
    kernels().multiply(part);
  });
}

void share_columns(const ProductTask& task) {
  for_each_band(task.columns, std::max(task.rows, task.depth), [&](Index first, Index count) {
    ProductTask part = task;
    part.columns = count;
    part.b += first * (task.transpose_b ? 1 : task.b_stride);
    part.c += first * task.c_stride;
    kernels().multiply(part);
  });
}

void share_sum(const ProductTask& task) {
  const Index piece = summed_rows(task.depth, task.rows, task.columns);
  if (task.depth <= piece) {
    kernels().multiply(task);
    return;
  }
  const Matrix total = sum_of_pieces(task.depth, piece, [&](Index first, Index count) {
    Matrix sum = Matrix::Zero(task.rows, task.columns);
    ProductTask part = task;
    part.depth = count;
    part.a += first * (task.transpose_a ? 1 : task.a_stride);
    part.b += first * (task.transpose_b ? task.b_stride : 1);
    part.c = sum.data();
    part.c_stride = task.rows;
    part.keep = 0.0;
    kernels().multiply(part);
    return sum;
  });
  for (Index j = 0; j < task.columns; ++j) {
    for (Index i = 0; i < task.rows; ++i) {
      double& entry = task.c[i + j * task.c_stride];
      entry = total(i, j) + (task.keep == 0.0 ? 0.0 : task.keep * entry);
    }
  }
}

}  // namespace

Index summed_rows(Index depth, Index rows, Index columns) {
  constexpr Index kMostPieces = 128;
  constexpr Index kLeastAspect = 32;
  constexpr Index kWholePanels = 128;
  const Index least = std::max({piece_rows(rows, columns), kLeastAspect * std::min(rows, columns),
                                pieces_of(depth, kMostPieces)});
  return kWholePanels * pieces_of(least, kWholePanels);
}

Matrix sum_of_pieces(Index size, Index piece, const std::function<Matrix(Index, Index)>& part) {
  if (size <= piece) {
    return part(0, size);
  }
  std::vector<Matrix> parts(pieces_of(size, piece));
  parallel_for(std::ssize(parts), [&](Index index) {
    parts[index] = part(index * piece, std::min(piece, size - index * piece));
  });
  for (std::size_t index = 1; index < parts.size(); ++index) {
    parts.front() += parts[index];
  }
  return std::move(parts.front());
}

void run_product_in_pieces(const ProductTask& task) {
  if (task.lower_only || task.depth > std::max(task.rows, task.columns)) {
    share_sum(task);
  } else if (task.rows >= task.columns) {
    share_rows(task);
  } else {
    share_columns(task);
  }
}

}  // namespace stiefel::detail
