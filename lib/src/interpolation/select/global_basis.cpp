#include "interpolation/select/global_basis.hpp"

#include <algorithm>

#include "interpolation/core/dominant.hpp"
#include "interpolation/select/fold.hpp"
#include "interpolation/select/validation.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::detail {
namespace {

/// The largest global basis that is tried, as a multiple of a sample's column count.
constexpr Index kLargestGlobalBasis = 4;

const Matrix& pooled_part(const Dataset& data, Index sample) {
  return (data.has_snapshots ? data.originals : data.bases)[sample].value;
}

Matrix pooled_samples(const Dataset& data) {
  const Index width = pooled_part(data, 0).cols();

  Matrix all(data.rows, std::ssize(data.used) * width);
  for (Index k = 0; k < std::ssize(data.used); ++k) {
    all.middleCols(k * width, width) = pooled_part(data, data.used[k]);
  }
  return all;
}

Matrix modes_that_matter(const Dataset& data, Index sample) {
  const Matrix& basis = data.bases[sample].value;
  return data.leading.empty() ? basis : product(basis, data.leading[sample]);
}

double square_outside(const Matrix& basis, const Matrix& x) {
  return (x - product(basis, transposed_product(basis, x))).squaredNorm();
}

/// Entry k is the squared residual of projecting X onto the first k + 1 columns of pool·turn.
Vector squares_outside(const Matrix& pool, const Matrix& turn, const Matrix& x) {
  const Matrix parts = transposed_product(turn, transposed_product(pool, x));
  Vector squares(parts.rows());
  double sum = square_outside(pool, x);
  for (Index k = parts.rows(); k-- > 0; sum += parts.row(k).squaredNorm()) {
    squares[k] = sum;
  }
  return squares;
}

}  // namespace

Matrix global_basis(const Dataset& data, Index count) {
  const Matrix all = pooled_samples(data);
  const Index width = data.is_complex ? 2 : 1;
  const Index most = std::min(all.rows(), all.cols()) / width;
  if (count < 1 || count > most) {
    throw InvalidArgument("a global basis of these samples has from 1 to " + std::to_string(most) +
                          " columns, not " + std::to_string(count));
  }
  return leading_modes({all}, width * count, data.is_complex).left.value;
}

Trial validate_global_basis(const Dataset& data, const std::optional<Recipe>& best) {
  // Each fold's basis is sought among twice as many leading directions of all samples.
  const Svd svd = thin_svd(pooled_samples(data));
  const Index size = std::min(svd.values.size(), 2 * kLargestGlobalBasis * data.columns);
  const Matrix pool = svd.left.leftCols(size);
  std::optional<Curve> curve;
  succeeds([&] { curve = best ? std::optional(CurveMaker(data)(*best)) : std::nullopt; });

  // Snapshots are matched as they are, since their last modes matter least.
  const Index count = data.nodes.rows();
  Vector errors = Vector::Zero(count);
  Matrix global_errors = Matrix::Zero(size, count);
  Vector interpolated_errors = Vector::Zero(count);
  parallel_for(std::ssize(data.used), [&](Index k) {
    const Index i = data.used[k];
    const Matrix own = transposed_product(pool, pooled_part(data, i));
    Matrix others = -product_transposed(own, own);
    others.diagonal() += svd.values.head(size).cwiseAbs2();
    const Matrix turn = symmetric_eigen(symmetric_part(others)).vectors.rowwise().reverse();
    const Matrix modes = modes_that_matter(data, i);
    errors[i] = std::sqrt(squares_outside(pool, turn, modes)[data.columns - 1]) / data.unit();
    const Matrix target = data.has_snapshots ? pooled_part(data, i).normalized() : modes;
    if (curve) {
      succeeds([&] {
        interpolated_errors[i] = square_outside(Fold(data, *curve, i).prediction(), target);
        global_errors.col(i) = squares_outside(pool, turn, target);
      });
    }
  });
  Trial trial{{.method = "global", .degree = 0}, validation_of(data, errors)};
  const std::vector<HeldOut>& held = trial.validation.samples;
  const bool has_inner =
      std::ranges::any_of(data.used, [&](Index i) { return !held[i].extrapolated; });
  Vector counts = Vector::Ones(count);
  for (Index i = 0; i < count; ++i) {
    counts[i] = has_inner && held[i].extrapolated ? 0.0 : 1.0;
  }
  const Vector sums = global_errors * counts;
  const Index width = data.is_complex ? 2 : 1;
  for (Index k = std::min(size, kLargestGlobalBasis * data.columns); curve && k > 0; k -= width) {
    trial.matching_modes =
        sums[k - 1] <= interpolated_errors.dot(counts) ? k / width : trial.matching_modes;
  }
  return trial;
}

}  // namespace stiefel::detail
