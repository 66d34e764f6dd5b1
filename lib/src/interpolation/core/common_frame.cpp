#include "stiefel/interpolation/frame.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "interpolation/core/ranks.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/cancellation.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/threads.hpp"

// Block Gram–Schmidt with reorthogonalisation. The residual of a new matrix has columns of very
// different norms, and its Gram matrix resolves only the dominant directions. So these are
// extracted in rounds, each from the last round's residual. That needs only products and sums.

namespace stiefel {
namespace {

/// Eigenvalues of a Gram matrix down to this fraction of the largest still have six digits.
constexpr double kResolvedEigenvalue = 1e-10;
/// Three rounds reach machine precision; the rest handle spurious directions from rounding in Q.
constexpr int kMostRounds = 12;
/// A band of this many rows stays in the cache while every block is added to it.
constexpr Index kFrameBand = 2048;
constexpr double kOperatorAsymmetry = 1e-8;
/// The square root of the condition number above which M is treated as singular.
constexpr double kMassConditionRoot = 1e7;

Matrix checked_image(const LinearOperator& matrix, MatrixView x) {
  Matrix image = matrix(x);
  detail::require_shape(image, x.rows(), x.cols(), "the operator's result");
  return image;
}

void require_symmetric_form(const Matrix& form) {
  if (skew_part(form).norm() > kOperatorAsymmetry * form.norm()) {
    throw InvalidArgument("the mass matrix is not symmetric: xᵀMy differs from yᵀMx");
  }
}

void require_definite_mass(bool holds) {
  if (!holds) {
    throw InvalidArgument("the mass matrix is not positive definite: xᵀMx ≤ 0 for some x");
  }
}

/// X += factor·QY, where Q is those blocks side by side.
void add_combination(Matrix& x, std::span<const std::shared_ptr<const Matrix>> blocks,
                     MatrixView coordinates, double factor) {
  parallel_for((x.rows() + kFrameBand - 1) / kFrameBand, [&](Index band) {
    const Index row = band * kFrameBand;
    const Index rows = std::min(kFrameBand, x.rows() - row);
    Index first = 0;
    for (const auto& block : blocks) {
      add_product(x.middleRows(row, rows), block->middleRows(row, rows),
                  coordinates.middleRows(first, block->cols()), factor);
      first += block->cols();
    }
  });
}

/// The eigenvectors whose eigenvalues exceed `floor`, each divided by the root of its eigenvalue.
Matrix normalising_directions(const SymmetricEigen& eigen, double floor) {
  const Index count = (eigen.values.array() > floor).count();
  return eigen.vectors.rightCols(count) *
         eigen.values.tail(count).cwiseSqrt().cwiseInverse().asDiagonal();
}

/// One wide product runs twice as fast as many narrow ones, and a small block is cheap to copy.
void join_last_if_small(std::vector<std::shared_ptr<const Matrix>>& blocks) {
  constexpr Index kMostJoinedEntries = Index{1} << 19U;
  if (blocks.size() < 2) {
    return;
  }
  const Matrix& left = *blocks[blocks.size() - 2];
  const Matrix& right = *blocks.back();
  if (left.size() + right.size() <= kMostJoinedEntries) {
    const auto joined = std::make_shared<Matrix>(left.rows(), left.cols() + right.cols());
    *joined << left, right;
    blocks.pop_back();
    blocks.back() = joined;
  }
}

}  // namespace

CommonFrame::CommonFrame(FrameOptions options) : options_(std::move(options)) {
  if (!(options_.tolerance > 0.0 && options_.tolerance < 1.0)) {
    throw InvalidArgument("the frame's tolerance must lie between 0 and 1, but is " +
                          detail::show(options_.tolerance));
  }
  if (options_.sum_over_ranks) {
    ranks_ = std::make_shared<detail::Ranks>(options_.sum_over_ranks);
  }
}

CommonFrame CommonFrame::from_blocks(std::vector<std::shared_ptr<const Matrix>> blocks,
                                     SumOverRanks sum_over_ranks) {
  CommonFrame frame({.sum_over_ranks = std::move(sum_over_ranks)});
  for (const auto& block : blocks) {
    if (!block || (frame.rows_ >= 0 && block->rows() != frame.rows_)) {
      throw InvalidArgument("the blocks of a frame must have the same number of rows");
    }
    frame.rows_ = block->rows();
    frame.rank_ += block->cols();
  }
  frame.blocks_ = std::move(blocks);
  return frame;
}

Matrix CommonFrame::summed(Matrix m) const {
  if (ranks_) {
    ranks_->sum(m);
  }
  return m;
}

Matrix CommonFrame::shared(Matrix m) const {
  if (ranks_) {
    ranks_->share(m);
  }
  return m;
}

/// QᵀX, where Q is those blocks side by side.
Matrix CommonFrame::overlap(Blocks blocks, MatrixView x) const {
  Matrix all(rank_, x.cols());
  Index first = 0;
  for (const auto& block : blocks) {
    all.middleRows(first, block->cols()) = transposed_product(*block, x);
    first += block->cols();
  }
  return summed(all.topRows(first));
}

/// XᵀMX.
Matrix CommonFrame::mass_gram(const Matrix& x) const {
  Matrix form =
      summed(options_.mass ? transposed_product(x, checked_image(options_.mass, x)) : gram(x));
  if (!form.allFinite()) {
    throw InvalidArgument("the matrix, or the mass matrix, holds NaN, infinity or huge entries");
  }
  return form;
}

/// Subtracts from X its projection onto those blocks, and returns the coordinates of that.
Matrix CommonFrame::project_out(Blocks blocks, Matrix& x) const {
  Matrix coordinates =
      options_.mass ? overlap(blocks, checked_image(options_.mass, x)) : overlap(blocks, x);
  add_combination(x, blocks, coordinates, -1.0);
  return coordinates;
}

/// Takes nearly orthonormal directions, and keeps those that do not lie in Q already.
bool CommonFrame::append(Matrix directions) {
  project_out(blocks_, directions);
  const Matrix square = symmetric_part(mass_gram(directions));
  const SymmetricEigen eigen = symmetric_eigen(square);
  const Matrix factor =
      shared(eigen.values[0] > 0.5 ? inverse_sqrt(square) : normalising_directions(eigen, 0.5));
  if (factor.cols() == 0) {
    return false;
  }
  detail::multiply_in_place(directions, factor);
  rank_ += directions.cols();
  // Ranks differ in their rows, but must have the same blocks.
  if (!ranks_) {
    join_last_if_small(blocks_);
  }
  blocks_.push_back(std::make_shared<const Matrix>(std::move(directions)));
  return true;
}

Matrix CommonFrame::add(Matrix columns) {
  Matrix coordinates;
  detail::on_all(ranks(), detail::Ranks::Task::extend_frame,
                 [&] { coordinates = extend(std::move(columns)); });
  return coordinates;
}

Matrix CommonFrame::extend(Matrix columns) {
  if (columns.cols() == 0 || (rows_ >= 0 && columns.rows() != rows_)) {
    throw InvalidArgument(
        "the matrices of a frame must have columns, and the same number of rows, "
        "but one is " +
        detail::show_shape(columns));
  }
  if (std::exchange(rows_, columns.rows()) < 0 && options_.mass) {
    // A basis of one column could not reveal asymmetry, so M is tried on several vectors.
    const Matrix form = mass_gram(detail::probe_vectors(rows_, 3));
    require_symmetric_form(form);
    require_definite_mass(form.diagonal().minCoeff() > 0.0);
  }
  const auto plain_length = [&] {
    return options_.mass ? std::sqrt(summed(Vector{{columns.squaredNorm()}})(0, 0)) : 0.0;
  };
  const double length = plain_length();
  const Matrix given = mass_gram(columns);
  require_symmetric_form(given);
  const double floor = std::pow(options_.tolerance, 2) * given.diagonal().cwiseAbs().maxCoeff();

  Matrix coordinates = project_out(blocks_, columns);
  for (int round = 0; round < kMostRounds; ++round) {
    const SymmetricEigen left = symmetric_eigen(symmetric_part(mass_gram(columns)));
    const double resolved = std::max(floor, kResolvedEigenvalue * left.values.maxCoeff());
    require_definite_mass(!options_.mass || left.values[0] >= -resolved);
    const Matrix factor = shared(normalising_directions(left, resolved));
    if (factor.cols() == 0) {
      break;
    }
    // Directions that are not new show that the residual still has a part in Q.
    const bool has_grown = append(product(columns, factor));
    const Matrix part = project_out(has_grown ? Blocks(blocks_).last(1) : Blocks(blocks_), columns);
    coordinates = padded(coordinates);
    coordinates.bottomRows(part.rows()) += part;
  }
  // What has no length under M but is not small lies in M's null space.
  require_definite_mass(plain_length() <= kMassConditionRoot * options_.tolerance * length);
  return coordinates;
}

Matrix CommonFrame::padded(MatrixView coordinates) const {
  if (coordinates.rows() > rank_) {
    throw InvalidArgument("the coordinates have more rows than the frame has columns");
  }
  Matrix all = Matrix::Zero(rank_, coordinates.cols());
  all.topRows(coordinates.rows()) = coordinates;
  return all;
}

Matrix CommonFrame::expand(MatrixView coordinates) const {
  const Matrix all = padded(coordinates);
  Matrix x = detail::allocate(std::max<Index>(rows_, 0), all.cols());
  x.setZero();
  add_combination(x, blocks_, all, 1.0);
  return x;
}

Matrix CommonFrame::reduce(const LinearOperator& matrix) const {
  Matrix reduced(rank_, rank_);
  detail::on_all(ranks(), detail::Ranks::Task::reduce, [&] {
    Index first = 0;
    for (const auto& block : blocks_) {
      throw_if_cancelled();
      reduced.middleCols(first, block->cols()) = overlap(blocks_, checked_image(matrix, *block));
      first += block->cols();
    }
  });
  detail::require_finite(reduced, "the operator's result");
  return reduced;
}

Matrix CommonFrame::reduce_vectors(MatrixView vectors) const {
  Matrix reduced;
  detail::on_all(ranks(), detail::Ranks::Task::reduce, [&] {
    detail::require_shape(vectors, rows_, vectors.cols(), "the matrix of vectors");
    reduced = overlap(blocks_, vectors);
  });
  detail::require_finite(reduced, "the matrix of vectors");
  return reduced;
}

}  // namespace stiefel
