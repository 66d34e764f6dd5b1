#include "stiefel/interpolation/alignment.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "interpolation/core/gauge.hpp"
#include "interpolation/core/indices.hpp"
#include "interpolation/core/naming.hpp"
#include "interpolation/core/node_checks.hpp"
#include "linalg/checks.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/interpolation/validation.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

constexpr std::array<std::string_view, 5> kAlignmentNames{"none", "signs", "procrustes", "modes",
                                                          "auto"};

/// A sign that flips with the column.
double sign_of_largest_entry(MatrixView m, Index column) {
  Index row = 0;
  m.col(column).cwiseAbs().maxCoeff(&row);
  return m(row, column) < 0 ? -1.0 : 1.0;
}

std::vector<std::pair<Index, Index>> neighbours_on_line(MatrixView nodes) {
  const std::vector<Index> order = detail::node_order(nodes);
  const Index middle = std::ranges::find(order, middle_node(nodes)) - order.begin();
  std::vector<std::pair<Index, Index>> tree;
  for (Index k = middle; k > 0; --k) {
    tree.emplace_back(order[k - 1], order[k]);
  }
  for (Index k = middle; k + 1 < nodes.rows(); ++k) {
    tree.emplace_back(order[k + 1], order[k]);
  }
  return tree;
}

}  // namespace

std::string_view alignment_name(Alignment alignment) {
  return kAlignmentNames.at(static_cast<std::size_t>(alignment));
}

Alignment alignment_named(std::string_view name) {
  return static_cast<Alignment>(detail::place_of_name(kAlignmentNames, name, "alignment"));
}

Vector matching_signs(MatrixView reference, MatrixView point) {
  Matrix overlap = detail::column_overlap(reference, point);
  Vector signs(point.cols());
  for (Index j = 0; j < point.cols(); ++j) {
    const double agreement = overlap(j, j) != 0.0 ? overlap(j, j)
                                                  : sign_of_largest_entry(reference, j) *
                                                        sign_of_largest_entry(point, j);
    signs[j] = agreement < 0 ? -1.0 : 1.0;
    overlap.col(j) *= signs[j];
  }
  if (determinant_sign(overlap) < 0) {
    Index weakest = 0;
    overlap.diagonal().minCoeff(&weakest);
    signs[weakest] *= -1.0;
  }
  return signs;
}

std::vector<Index> mixed_columns(MatrixView reference, MatrixView point) {
  return detail::mixed_modes(detail::column_overlap(reference, point).cwiseAbs());
}

double subspace_error(MatrixView u, MatrixView v) {
  const Matrix overlap = transposed_product(u, v);
  detail::require_finite(overlap, "a basis");
  Matrix outside = v;
  add_product(outside, u, overlap, -1.0);
  return outside.norm();
}

std::vector<std::pair<Index, Index>> neighbour_tree(MatrixView nodes) {
  if (nodes.cols() == 1) {
    detail::require_nodes(nodes);
    return neighbours_on_line(nodes);
  }
  const Matrix scaled = scale_to_nodes(nodes, nodes);
  // Prim's algorithm. Of equally near nodes it takes the least, whatever their given order.
  std::vector<Index> left = detail::node_order(nodes);
  std::vector<Index> nearest(left.size());
  Vector gap = Vector::Constant(nodes.rows(), INFINITY);
  std::vector<std::pair<Index, Index>> tree;
  for (Index last = middle_node(nodes); left.size() > 1;) {
    std::erase(left, last);
    for (const Index i : left) {
      if (const double to_last = (scaled.row(i) - scaled.row(last)).norm(); to_last < gap[i]) {
        gap[i] = to_last;
        nearest[i] = last;
      }
    }
    last = std::ranges::min(left, {}, [&](Index i) { return gap[i]; });
    tree.emplace_back(last, nearest[last]);
  }
  return tree;
}

std::vector<std::vector<Index>> align_signs(std::span<Sample> samples) {
  const Matrix signs = detail::consistent_signs(
      sample_nodes(samples), [&](Index i) -> const Matrix& { return samples[i].point; });
  std::vector<std::vector<Index>> negated;
  for (Index i = 0; i < signs.cols(); ++i) {
    negated.push_back(detail::indices_where(signs.col(i).array() < 0));
    samples[i].point *= signs.col(i).asDiagonal();
    if (samples[i].derivative.size() != 0) {
      samples[i].derivative *= signs.col(i).asDiagonal();
    }
  }
  return negated;
}

double align_procrustes(Sample& sample, MatrixView reference) {
  detail::Datum datum{sample.point};
  if (sample.derivative.size() != 0) {
    datum.slopes.push_back(sample.derivative);
  }
  const double turn = detail::align_to(datum, reference, detail::Freedom::span);
  // Assign in place, since the reference may be a view of this matrix.
  sample.point = datum.value;
  if (!datum.slopes.empty()) {
    sample.derivative = std::move(datum.slopes[0]);
  }
  return turn;
}

}  // namespace stiefel
