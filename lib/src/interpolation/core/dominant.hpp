#pragma once

#include "stiefel/linalg/jet.hpp"

// The leading directions of a matrix, with their slope.

namespace stiefel::detail {

struct LeadingModes {
  Jet left;
  Vector values;  ///< all singular values, descending
  Matrix right;
};

/// The `count` leading singular vectors, in complex pairs if the matrix is an embedding. Signs are
/// fixed by the right vectors, which do not depend on the frame. Unlike truncated_svd, it has a
/// derivative at repeated singular values: that of the span, with no rotation within it.
LeadingModes leading_modes(const Jet& matrix, Index count, bool is_complex);

struct DominantSpan {
  Jet basis;
  double least_value;  ///< the smallest eigenvalue on this subspace
};

/// The dominant invariant subspace of the symmetric ABᵀ, by subspace iteration from `start`. An
/// empty `b` stands for the identity. The basis is empty if the iteration does not converge.
DominantSpan dominant_span(const Jet& a, const Matrix& b, const Matrix& start);

}  // namespace stiefel::detail
