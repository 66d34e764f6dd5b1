#include "interpolation/select/sample_blocks.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "interpolation/core/weights/monomials.hpp"
#include "linalg/householder.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::detail {
namespace {

/// A small R whose column j stands for the entries of matrix j: every linear combination has the
/// same length in both, to rounding of the matrices and not of their squares. They have one size,
/// or are empty for zero. It needs no copy of them.
Matrix column_factor(std::span<const Matrix* const> matrices) {
  constexpr Index kBand = 2048;
  constexpr Index kMostShares = 16;
  const Index count = std::ssize(matrices);
  Index entries = 1;
  for (const Matrix* matrix : matrices) {
    entries = std::max(entries, matrix->size());
  }
  const auto absorb = [](Matrix& factor, MatrixView rows) {
    Matrix both(factor.rows() + rows.rows(), rows.cols());
    both << factor, rows;
    factor = both.rows() > both.cols() ? Householder(std::move(both)).r() : both;
  };
  const Index bands = (entries + kBand - 1) / kBand;
  std::vector<Matrix> shares(std::min(bands, kMostShares), Matrix(0, count));
  parallel_for(std::ssize(shares), [&](Index share) {
    for (Index first = share * kBand; first < entries; first += std::ssize(shares) * kBand) {
      Matrix band = Matrix::Zero(std::min(kBand, entries - first), count);
      for (Index j = 0; j < count; ++j) {
        if (matrices[j]->size() != 0) {
          band.col(j) = Eigen::Map<const Vector>(matrices[j]->data() + first, band.rows());
        }
      }
      absorb(shares[share], band);
    }
  });
  for (const Matrix& share : std::span(shares).subspan(1)) {
    absorb(shares[0], share);
  }
  return shares[0];
}

/// Sizes that keep a search for the kernel to about a second.
struct BlockPlan {
  Index most_in_one;
  Index size;
  Index per_level;
  Index noise_window;
};

BlockPlan block_plan(Index dimension) {
  return dimension == 1 ? BlockPlan{100, 40, 5, 20}
                        : BlockPlan{256, std::min<Index>(32 * dimension, 128), 2, 60};
}

/// Each sample once, also on a closed curve.
Layout open_layout(const Dataset& data, const std::vector<bool>& logarithmic) {
  return {data.nodes, data.used, {.logarithmic = logarithmic}, std::nullopt, data.axes};
}

Index spread_node(const Layout& layout, Index k) {
  return static_cast<Index>(golden_sequence(k + 1) * static_cast<double>(layout.size()));
}

/// UUᵀW is linear in the projector, and far smaller. W has a part in the span of every sample.
std::vector<Matrix> projector_images(const Dataset& data, const std::vector<Index>& samples) {
  Matrix mixture = Matrix::Zero(data.rows, data.columns);
  for (Index k = 0; k < std::ssize(samples); ++k) {
    mixture += golden_sequence(k + 1) * data.bases[samples[k]].value;
  }
  std::vector<Matrix> images;
  for (const Index i : samples) {
    const Matrix& basis = data.bases[i].value;
    images.push_back(product(basis, transposed_product(basis, mixture)));
  }
  return images;
}

/// The block of these nodes, in ascending order.
SampleBlock block_of(const Dataset& data, Quantity quantity, const Layout& layout,
                     std::vector<Index> samples) {
  std::ranges::sort(samples);
  std::vector<const Matrix*> matrices;
  const bool of_originals = quantity == Quantity::snapshots ||
                            (quantity == Quantity::entries && data.freedom() == Freedom::span);
  for (Index& sample : samples) {
    sample = layout.nodes[sample].sample;
    matrices.push_back(&(of_originals ? data.originals : data.bases)[sample].value);
  }
  std::vector<Matrix> images;
  if (quantity == Quantity::projectors) {
    images = projector_images(data, samples);
    std::ranges::transform(images, matrices.begin(), [](const Matrix& image) { return &image; });
  }
  const Matrix rows = column_factor(matrices).transpose();
  const Matrix values = rows.rowwise() - rows.colwise().mean();
  double errors = 0.0;
  double steps = 0.0;
  for (Index k = 1; k < values.rows(); ++k) {
    errors += data.error(data.bases[samples[k - 1]].value, data.bases[samples[k]].value);
    steps += (values.row(k) - values.row(k - 1)).norm();
  }
  return {std::move(samples), (steps > 0.0 ? errors / steps : 0.0) * values};
}

}  // namespace

double golden_sequence(Index k) {
  return std::fmod(static_cast<double>(k) * std::numbers::phi, 1.0);
}

std::vector<SampleBlock> likelihood_blocks(const Dataset& data, Quantity quantity) {
  const Layout all = open_layout(data, {});
  const BlockPlan plan = block_plan(all.dimension());
  const Index size = all.size() <= plan.most_in_one ? all.size() : plan.size;
  std::vector<SampleBlock> blocks;
  for (Index count = all.size();; count = std::max(count / (4 * all.dimension()), size)) {
    std::vector<Index> subset;
    for (Index k = 0; k < all.size(); ++k) {
      if (golden_sequence(k) * static_cast<double>(all.size()) < static_cast<double>(count)) {
        subset.push_back(all.nodes[k].sample);
      }
    }
    const Layout sparse(data.nodes, subset, {}, std::nullopt, data.axes);
    for (Index k = 0; k < std::min(plan.per_level, count / size); ++k) {
      const Vector centre = sparse.positions.col(spread_node(sparse, k));
      blocks.push_back(block_of(data, quantity, sparse, sparse.nearest(centre, size)));
    }
    if (count == size) {
      return blocks;
    }
  }
}

double noise_ceiling(const Dataset& data, const std::vector<bool>& logarithmic, Quantity quantity) {
  const Layout layout = open_layout(data, logarithmic);
  const Index size = std::min(block_plan(layout.dimension()).noise_window, layout.size());
  int degree = 0;
  while (monomial_count(layout.dimension(), degree + 1) < size - size / 8) {
    ++degree;
  }
  std::vector<Index> nodes = layout.nearest(layout.positions.col(spread_node(layout, 0)), size);
  std::ranges::sort(nodes);
  const Matrix positions = layout.positions(Eigen::seqN(0, layout.dimension()), nodes);
  const Stencil values = data_terms(std::vector<bool>(size), layout.dimension());
  const Monomials monomials(UnitBall(positions)(positions), values, degree);
  return monomials.residual(block_of(data, quantity, layout, nodes).values).norm() /
         std::sqrt(static_cast<double>(size - monomials.size()));
}

}  // namespace stiefel::detail
