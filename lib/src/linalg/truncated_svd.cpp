#include "stiefel/linalg/truncated_svd.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "linalg/checks.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

Svd signed_svd(MatrixView y, Index rank) {
  if (rank < 1 || rank > std::min(y.rows(), y.cols())) {
    throw InvalidArgument("the rank of a truncated SVD must be between 1 and " +
                          std::to_string(std::min(y.rows(), y.cols())));
  }
  Svd svd = thin_svd(y);
  for (Index i = 0; i < rank; ++i) {
    Index largest = 0;
    svd.left.col(i).cwiseAbs().maxCoeff(&largest);
    if (svd.left(largest, i) < 0) {
      svd.left.col(i) *= -1.0;
      svd.right.col(i) *= -1.0;
    }
  }
  return svd;
}

void require_simple_values(const Vector& values, Index rank) {
  const double least_gap = kDomainMargin * values[0];
  if (values[rank - 1] <= least_gap) {
    throw DomainError(
        DomainError::Reason::singular,
        "the truncated SVD keeps a vanishing singular value, so it has no derivative");
  }
  for (Index i = 0; i < rank && i + 1 < values.size(); ++i) {
    if (values[i] - values[i + 1] <= least_gap) {
      throw DomainError(DomainError::Reason::repeated_value,
                        "singular values " + std::to_string(i + 1) + " and " +
                            std::to_string(i + 2) +
                            " coincide, so their vectors have no derivative");
    }
  }
}

}  // namespace

Matrix detail::left_vector_slopes(const Svd& svd, const Matrix& slope, Index rank) {
  Matrix pushed = product(slope, svd.right.leftCols(rank));
  const Matrix own = transposed_product(svd.left, pushed);
  const Matrix other =
      transposed_product(svd.right, transposed_product(slope, svd.left.leftCols(rank)));
  Matrix mixing(own.rows(), rank);
  for (Index i = 0; i < rank; ++i) {
    for (Index j = 0; j < own.rows(); ++j) {
      // In terms of the ratio, no square overflows. dY vᵢ/σᵢ already holds own(j,i)/σᵢ of uⱼ.
      const double ratio = svd.values[j] / svd.values[i];
      mixing(j, i) = j < rank && std::abs(1 - ratio) <= kDomainMargin
                         ? -own(j, i)
                         : ratio * (ratio * own(j, i) + other(j, i)) / ((1 - ratio) * (1 + ratio));
    }
  }
  add_product(pushed, svd.left, mixing);
  return pushed.array().rowwise() / svd.values.head(rank).transpose().array();
}

TruncatedSvd<Matrix> truncated_svd(MatrixView y, Index rank) {
  const Svd svd = signed_svd(y, rank);
  return {svd.left.leftCols(rank), svd.values.head(rank), svd.right.leftCols(rank)};
}

TruncatedSvd<Jet> truncated_svd(const Jet& y, Index rank) {
  const Svd svd = signed_svd(y.value, rank);
  TruncatedSvd<Jet> result{
      {svd.left.leftCols(rank), {}}, {svd.values.head(rank), {}}, {svd.right.leftCols(rank), {}}};
  if (!y.moves()) {
    return result;
  }
  detail::require_slope(y);
  require_simple_values(svd.values, rank);
  result.values.slope =
      transposed_product(result.left.value, product(y.slope, result.right.value)).diagonal();
  result.left.slope = detail::left_vector_slopes(svd, y.slope, rank);
  result.right.slope =
      detail::left_vector_slopes({svd.right, svd.values, svd.left}, y.slope.transpose(), rank);
  return result;
}

}  // namespace stiefel
