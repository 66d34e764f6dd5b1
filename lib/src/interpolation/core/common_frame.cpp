#include "stiefel/interpolation/frame.hpp"

#include <algorithm>
#include <cmath>
#include <string>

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

[[noreturn]] void refuse_indefinite_mass() {
  throw InvalidArgument(
      "the mass matrix is not positive definite: xᵀMx ≤ 0 for an x in the span of the bases");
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

struct CommonFrame::Products {
  Matrix gram;     // XᵀMX
  Matrix overlap;  // QᵀMX
};

CommonFrame::CommonFrame(FrameOptions options) : options_(std::move(options)) {
  if (!(options_.tolerance > 0.0 && options_.tolerance < 1.0)) {
    throw InvalidArgument("the frame's tolerance must lie between 0 and 1, but is " +
                          detail::show(options_.tolerance));
  }
  if (options_.sum_over_ranks) {
    ranks_ = std::make_shared<detail::Ranks>(options_.sum_over_ranks);
  }
}

CommonFrame CommonFrame::from_blocks(std::vector<std::shared_ptr<const Matrix>> blocks) {
  CommonFrame frame;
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

CommonFrame CommonFrame::from_blocks(std::vector<std::shared_ptr<const Matrix>> blocks,
                                     SumOverRanks sum_over_ranks) {
  CommonFrame frame = from_blocks(std::move(blocks));
  frame.ranks_ = CommonFrame({.sum_over_ranks = std::move(sum_over_ranks)}).ranks_;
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

Matrix CommonFrame::overlap(MatrixView x) const {
  Matrix all = Matrix::Zero(rank_, x.cols());
  Index first = 0;
  for (const auto& block : blocks_) {
    if (rows_ > 0) {
      all.middleRows(first, block->cols()) = transposed_product(*block, x);
    }
    first += block->cols();
  }
  return summed(std::move(all));
}

CommonFrame::Products CommonFrame::measure(const Matrix& x, bool with_overlap) const {
  const Matrix image = options_.mass ? checked_image(options_.mass, x) : Matrix();
  Matrix square = rows_ == 0      ? Matrix::Zero(x.cols(), x.cols())
                  : options_.mass ? transposed_product(x, image)
                                  : gram(x);
  return {summed(std::move(square)), with_overlap ? overlap(options_.mass ? image : x) : Matrix()};
}

void CommonFrame::add_combination(Matrix& x, MatrixView coordinates, double factor) const {
  parallel_for((x.rows() + kFrameBand - 1) / kFrameBand, [&](Index band) {
    const Index row = band * kFrameBand;
    const Index rows = std::min(kFrameBand, x.rows() - row);
    Index first = 0;
    for (const auto& block : blocks_) {
      if (const Index used = std::min(block->cols(), coordinates.rows() - first); used > 0) {
        add_product(x.middleRows(row, rows), block->block(row, 0, rows, used),
                    coordinates.middleRows(first, used), factor);
      }
      first += block->cols();
    }
  });
}

/// Uses only global sums, so that either all MPI ranks throw or none does.
void CommonFrame::require_same_shape_on_all_ranks(const Matrix& columns) {
  const auto k = static_cast<double>(columns.cols());
  const bool differs = rows_ >= 0 && columns.rows() != rows_;
  const Vector sums = summed(Vector{{1.0, k, k * k, differs ? 1.0 : 0.0}});
  if (sums[3] != 0.0) {
    throw InvalidArgument("the matrices of a frame must have the same number of rows" +
                          (differs ? ", but one has " + std::to_string(columns.rows()) +
                                         " and the first " + std::to_string(rows_)
                                   : " on each rank"));
  }
  if (sums[1] == 0.0 || sums[0] * sums[2] != sums[1] * sums[1]) {
    throw InvalidArgument("the matrix must have columns, and equally many on each rank");
  }
  rows_ = columns.rows();
}

/// Tests M on several probe vectors, since a one-column basis cannot reveal asymmetry.
void CommonFrame::probe_mass() const {
  const Matrix form =
      measure(rows_ > 0 ? detail::probe_vectors(rows_, 3) : Matrix(0, 3), false).gram;
  detail::require_finite(form, "the mass matrix");
  require_symmetric_form(form);
  if (form.diagonal().minCoeff() <= 0.0) {
    throw InvalidArgument("the mass matrix is not positive definite: xᵀMx ≤ 0 for a trial x");
  }
}

/// Takes nearly orthonormal directions, and keeps those that do not lie in Q already.
bool CommonFrame::append(Matrix directions) {
  const Products before = measure(directions, true);
  add_combination(directions, before.overlap, -1.0);
  const Matrix square = symmetric_part(measure(directions, false).gram);
  const SymmetricEigen eigen = symmetric_eigen(square);
  const Matrix factor =
      shared(eigen.values[0] > 0.5 ? inverse_sqrt(square) : normalising_directions(eigen, 0.5));
  if (factor.cols() == 0) {
    return false;
  }
  if (rows_ > 0) {
    detail::multiply_in_place(directions, factor);
  }
  directions.conservativeResize(rows_, factor.cols());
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
  const bool is_first = rows_ < 0;
  require_same_shape_on_all_ranks(columns);
  if (is_first && options_.mass) {
    probe_mass();
  }
  const auto plain_length = [&] {
    return options_.mass ? std::sqrt(summed(Vector{{columns.squaredNorm()}})(0, 0)) : 0.0;
  };
  const double length = plain_length();
  const Products given = measure(columns, true);
  if (!given.gram.allFinite()) {
    throw InvalidArgument("the matrix holds NaN, infinity or huge entries");
  }
  require_symmetric_form(given.gram);
  const double longest = given.gram.diagonal().cwiseAbs().maxCoeff();
  const double floor = options_.tolerance * options_.tolerance * longest;
  Matrix coordinates = given.overlap;
  add_combination(columns, coordinates, -1.0);

  for (int round = 0; round < kMostRounds; ++round) {
    const SymmetricEigen left = symmetric_eigen(symmetric_part(measure(columns, false).gram));
    const double resolved = std::max(floor, kResolvedEigenvalue * left.values.maxCoeff());
    if (options_.mass && left.values[0] < -resolved) {
      refuse_indefinite_mass();
    }
    const Matrix factor = shared(normalising_directions(left, resolved));
    if (factor.cols() == 0) {
      break;
    }
    if (append(rows_ > 0 ? product(columns, factor) : Matrix(0, factor.cols()))) {
      const Matrix& block = *blocks_.back();
      const Matrix image = options_.mass ? checked_image(options_.mass, columns) : Matrix();
      const Matrix part =
          summed(rows_ > 0 ? transposed_product(block, options_.mass ? image : columns)
                           : Matrix::Zero(block.cols(), columns.cols()));
      if (rows_ > 0) {
        add_product(columns, block, part, -1.0);
      }
      coordinates = padded(coordinates);
      coordinates.bottomRows(part.rows()) = part;
    } else {
      const Matrix again = measure(columns, true).overlap;
      add_combination(columns, again, -1.0);
      coordinates += again;
    }
  }
  // What has no length under M but is not small lies in M's null space.
  if (plain_length() > kMassConditionRoot * options_.tolerance * length) {
    refuse_indefinite_mass();
  }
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
  add_combination(x, all, 1.0);
  return x;
}

Matrix CommonFrame::reduce(const LinearOperator& matrix) const {
  Matrix reduced(rank_, rank_);
  detail::on_all(ranks(), detail::Ranks::Task::reduce, [&] {
    Index first = 0;
    for (const auto& block : blocks_) {
      throw_if_cancelled();
      reduced.middleCols(first, block->cols()) = overlap(checked_image(matrix, *block));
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
    reduced = overlap(vectors);
  });
  detail::require_finite(reduced, "the matrix of vectors");
  return reduced;
}

}  // namespace stiefel
