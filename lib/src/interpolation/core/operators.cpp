#include "stiefel/interpolation/operators.hpp"

#include <cmath>
#include <memory>
#include <string>

#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel {
namespace {

/// The asymmetry that results from printing a symmetric matrix with six digits.
constexpr double kMassAsymmetry = 2e-6;

std::string name_entry(Index row, Index column) {
  return "(" + std::to_string(row + 1) + "," + std::to_string(column + 1) + ")";
}

void require_finite_sparse_square(SparseMatrix& matrix) {
  matrix.makeCompressed();
  if (matrix.rows() != matrix.cols() || !matrix.coeffs().allFinite()) {
    throw InvalidArgument("the matrix must be square and finite, and is " +
                          std::to_string(matrix.rows()) + "×" + std::to_string(matrix.cols()));
  }
}

}  // namespace

LinearOperator sparse_operator(SparseMatrix&& matrix) {
  require_finite_sparse_square(matrix);
  const auto kept = std::make_shared<SparseMatrix>();
  kept->swap(matrix);
  return [kept](MatrixView x) {
    if (x.rows() != kept->cols()) {
      throw InvalidArgument("the matrix has " + std::to_string(kept->cols()) +
                            " rows and columns, but the bases have " + std::to_string(x.rows()) +
                            " rows");
    }
    Matrix image = detail::allocate(x.rows(), x.cols());
    parallel_for(x.cols(), [&](Index j) { image.col(j).noalias() = *kept * x.col(j); });
    return image;
  };
}

LinearOperator mass_operator(SparseMatrix&& matrix) {
  require_finite_sparse_square(matrix);
  const Vector diagonal = matrix.diagonal();
  if (Index i = 0; diagonal.size() != 0 && diagonal.minCoeff(&i) <= 0.0) {
    throw InvalidArgument("the mass matrix is not positive definite: its entry " +
                          name_entry(i, i) + " is " + detail::show(diagonal[i]));
  }
  bool is_exact = true;
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry) {
      const Index i = entry.row();
      const double mirrored = matrix.coeff(j, i);
      is_exact = is_exact && entry.value() == mirrored;
      if (std::abs(entry.value() - mirrored) >
          kMassAsymmetry * std::sqrt(diagonal[i]) * std::sqrt(diagonal[j])) {
        throw InvalidArgument("the mass matrix is not symmetric: its entry " + name_entry(i, j) +
                              " is " + detail::show(entry.value()) + ", but " + name_entry(j, i) +
                              " is " + detail::show(mirrored));
      }
    }
  }
  if (!is_exact) {
    matrix = 0.5 * (matrix + SparseMatrix(matrix.transpose()));
  }
  return sparse_operator(std::move(matrix));
}

}  // namespace stiefel
