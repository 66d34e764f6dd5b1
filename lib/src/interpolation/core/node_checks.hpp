#pragma once

#include <vector>

#include "stiefel/linalg/matrix.hpp"

// Preconditions on the nodes, which have one row for each sample. All throw InvalidArgument.

namespace stiefel::detail {

void require_nodes(MatrixView nodes);
void require_parameter(Index count, const Vector& parameter);

/// The nodes vary every parameter independently.
void require_spanning_nodes(MatrixView nodes);

/// The lexicographic order of two nodes.
bool precedes(MatrixView nodes, Index a, Index b);

/// The samples in that order.
std::vector<Index> node_order(MatrixView nodes);

/// node_order, if no two nodes are equal.
std::vector<Index> order_of_distinct_nodes(MatrixView nodes);

}  // namespace stiefel::detail
