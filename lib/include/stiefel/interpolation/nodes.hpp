#pragma once

#include "stiefel/linalg/matrix.hpp"

// Nodes are parameter values: one row for each of m ≥ 1 samples, one column for each of d
// parameters. Everything here throws InvalidArgument for NaN, no nodes, or shapes that do not fit.

namespace stiefel {

/// `points` in the units in which each parameter of `nodes` runs from 0 to 1, so that distances
/// do not depend on the user's units. O(md).
Matrix scale_to_nodes(MatrixView nodes, MatrixView points);

/// The node nearest to the middle of the parameters' ranges: the default anchor. A tie goes to the
/// smaller parameter values, so the order of the nodes does not matter. O(md).
Index middle_node(MatrixView nodes);

/// Whether a parameter lies outside the convex hull of the nodes. O(m) for one parameter; for
/// several, a non-negative least-squares problem decides, to 1e-9 of the ranges.
bool is_extrapolation(MatrixView nodes, const Vector& parameter);

}  // namespace stiefel
