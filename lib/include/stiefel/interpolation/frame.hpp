#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "stiefel/interpolation/operators.hpp"

// One orthonormal Q that spans many tall matrices, Uᵢ = QYᵢ. Every map of this library commutes
// with Q, so it can work on the small Yᵢ instead. Only the frame sees the n rows, the mass matrix
// and the other processes.
//
//   CommonFrame frame({.mass = mass});
//   const Matrix a = frame.add(u), b = frame.add(v);
//   const Matrix xi = frame.expand(logarithm(frame.padded(a), frame.padded(b)).tangent);

namespace stiefel {

namespace detail {
class Ranks;
}

/// Replaces each number by its sum over all processes, with the same result on each.
using SumOverRanks = std::function<void(std::span<double>)>;

/// How a frame measures lengths.
struct FrameOptions {
  /// The M of the inner product xᵀMy, symmetric and positive definite; empty for the identity.
  LinearOperator mass;

  /// For rows that are split over processes. Each passes its own rows, which may be none, and all
  /// make the same calls in the same order. Operators then map own rows to own rows. If one
  /// throws, all do.
  SumOverRanks sum_over_ranks;

  /// A direction is dropped if it is shorter than this, relative to the matrix's longest column.
  double tolerance = 1e-14;
};

/// Q with QᵀMQ = I to rounding, however nearly dependent the matrices are. Its r columns are kept
/// in blocks, so that it grows without being copied.
class CommonFrame {
 public:
  /// An empty frame. Throws InvalidArgument unless 0 < tolerance < 1.
  explicit CommonFrame(FrameOptions options = {});

  /// A frame as blocks() gave it, perhaps of one process's rows. Throws InvalidArgument if their
  /// numbers of rows differ.
  static CommonFrame from_blocks(std::vector<std::shared_ptr<const Matrix>> blocks,
                                 SumOverRanks sum_over_ranks = {});

  /// Extends Q to span the k columns of X, and returns Y with X = QY; move X in to save a copy.
  /// O(nk(r + k)), and a few products with M. Throws InvalidArgument for NaN, for another number
  /// of rows than before, and if M shows itself not to be symmetric and positive definite.
  Matrix add(Matrix columns);

  /// r, the number of Q's columns.
  Index rank() const { return rank_; }

  /// The rows that this process holds.
  Index rows() const { return rows_; }

  /// Earlier coordinates, with zeros for the columns that Q has gained since.
  Matrix padded(MatrixView coordinates) const;

  /// QY, for a Y with at most r rows. O(nrk). Throws InvalidArgument if it has more.
  Matrix expand(MatrixView coordinates) const;

  /// QᵀAQ. O(nr²), and r products with A. Throws InvalidArgument if AQ is not finite or not of
  /// Q's shape.
  Matrix reduce(const LinearOperator& matrix) const;

  /// QᵀX, without the mass matrix. O(nrk). Throws InvalidArgument unless X is finite and has Q's
  /// rows.
  Matrix reduce_vectors(MatrixView vectors) const;

  /// For Fitter and Model; null unless the rows are split.
  detail::Ranks* ranks() const { return ranks_.get(); }

  /// Q's columns, from left to right.
  const std::vector<std::shared_ptr<const Matrix>>& blocks() const { return blocks_; }

 private:
  using Blocks = std::span<const std::shared_ptr<const Matrix>>;

  Matrix summed(Matrix m) const;
  Matrix shared(Matrix m) const;
  Matrix overlap(Blocks blocks, MatrixView x) const;
  Matrix mass_gram(const Matrix& x) const;
  Matrix project_out(Blocks blocks, Matrix& x) const;
  bool append(Matrix directions);
  Matrix extend(Matrix columns);

  FrameOptions options_;
  std::shared_ptr<detail::Ranks> ranks_;
  std::vector<std::shared_ptr<const Matrix>> blocks_;
  Index rank_ = 0;
  Index rows_ = -1;
};

}  // namespace stiefel
