#include "interpolation/core/node_checks.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "interpolation/core/indices.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {

void require_nodes(MatrixView nodes) {
  if (nodes.size() == 0) {
    throw InvalidArgument("there must be at least one sample, with at least one parameter");
  }
  if (!nodes.allFinite() || !std::isfinite(nodes.maxCoeff() - nodes.minCoeff())) {
    throw InvalidArgument("the samples' parameters and their range must be finite");
  }
}

void require_parameter(Index count, const Vector& parameter) {
  if (parameter.size() != count || !parameter.allFinite()) {
    throw InvalidArgument("expected " + std::to_string(count) + " finite parameter(s)");
  }
}

void require_spanning_nodes(MatrixView nodes) {
  Matrix affine = Matrix::Ones(nodes.rows(), nodes.cols() + 1);
  affine.rightCols(nodes.cols()) = scale_to_nodes(nodes, nodes);
  if (nodes.rows() < affine.cols() || singular_values(affine).minCoeff() < kDomainMargin) {
    throw InvalidArgument(
        "the samples must vary every parameter independently: these lie on one line or plane");
  }
}

bool precedes(MatrixView nodes, Index a, Index b) {
  return std::ranges::lexicographical_compare(nodes.row(a), nodes.row(b));
}

std::vector<Index> node_order(MatrixView nodes) {
  std::vector<Index> order = index_range(0, nodes.rows());
  std::ranges::stable_sort(order, [&](Index a, Index b) { return precedes(nodes, a, b); });
  return order;
}

std::vector<Index> order_of_distinct_nodes(MatrixView nodes) {
  std::vector<Index> order = node_order(nodes);
  for (std::size_t k = 1; k < order.size(); ++k) {
    if (!precedes(nodes, order[k - 1], order[k])) {
      throw InvalidArgument("samples " + std::to_string(order[k - 1]) + " and " +
                            std::to_string(order[k]) + " have the same parameter");
    }
  }
  return order;
}

}  // namespace stiefel::detail
