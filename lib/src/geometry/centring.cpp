#include "stiefel/geometry/centring.hpp"

#include "geometry/arguments.hpp"
#include "linalg/checks.hpp"
#include "linalg/householder.hpp"

namespace stiefel {
namespace {

/// Column operations that turn the given row of M into a unit vector, with its one in `column`.
void pivot_on(Matrix& m, Index row, Index column) {
  m.col(column) /= double{m(row, column)};
  for (Index j = 0; j < m.cols(); ++j) {
    if (j != column) {
      m.col(j) -= double{m(row, j)} * m.col(column);
    }
  }
}

}  // namespace

Centring::Centring(MatrixView centre) {
  detail::require_point(centre, "the centre");
  reflections_ = std::make_shared<const detail::Householder>(Matrix(centre));
}

void Centring::check(MatrixView m) const {
  detail::require_shape(m, reflections_->rows(), reflections_->r().cols(), "the matrix");
  detail::require_finite(m, "the matrix");
}

Matrix Centring::apply(MatrixView m) const {
  check(m);
  return reflections_->reduce(m);
}

Matrix Centring::undo(MatrixView m) const {
  check(m);
  return reflections_->expand(m);
}

std::vector<Index> maximum_volume_rows(MatrixView point, double dominance) {
  detail::require_point(point, "the point");
  if (!(dominance > 1.0)) {
    throw InvalidArgument("the dominance must exceed 1, but is " + detail::show(dominance));
  }
  Matrix weights = point;  // becomes UU₁⁻¹
  std::vector<Index> order(point.cols());
  for (Index j = 0; j < point.cols(); ++j) {
    weights.col(j).cwiseAbs().maxCoeff(&order[j]);
    pivot_on(weights, order[j], j);
  }
  // Each swap multiplies the volume, which is at most 1, by the entry that it pivots on.
  Index row = 0;
  Index column = 0;
  while (weights.cwiseAbs().maxCoeff(&row, &column) > dominance) {
    pivot_on(weights, row, column);
    order[column] = row;
  }
  std::vector<bool> chosen(point.rows());
  for (const Index i : order) {
    chosen[i] = true;
  }
  for (Index i = 0; i < point.rows(); ++i) {
    if (!chosen[i]) {
      order.push_back(i);
    }
  }
  return order;
}

}  // namespace stiefel
