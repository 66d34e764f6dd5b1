#pragma once

#include "stiefel/linalg/jet.hpp"

// The leading directions of a matrix, with their slope.

namespace stiefel::detail {

struct LeadingModes {
  Jet left;
  Vector values;  ///< all singular values, descending
  Matrix right;
};

/// The `count` leading singular vectors, in complex pairs if the matrix is an embedding. Their
/// signs follow the right ones, which are the same in every frame. Unlike truncated_svd, it gives
/// a slope where kept values coincide: that of the span, with no turn between their vectors.
LeadingModes leading_modes(const Jet& matrix, Index count, bool is_complex);

struct DominantSpan {
  Jet basis;
  double least_value;  ///< the least eigenvalue that belongs to it
};

/// The invariant subspace of the symmetric ABᵀ that a start near it leads to, by subspace
/// iteration. Empty `b` stands for the identity. The basis is empty if the iteration does not
/// settle.
DominantSpan dominant_span(const Jet& a, const Matrix& b, const Matrix& start);

}  // namespace stiefel::detail
