#pragma once

#include "stiefel/linalg/span.hpp"

// A complex n×p matrix that is stored by rows is, in memory, a real n×2p matrix X with the columns
// a and b for each column a + ib. Below X goes the matrix with the columns −b and a. That gives the
// real 2n×2p *embedding*, on which the maps work. Its products with other embeddings, and the
// coefficients that combine it with them, have a block [s, t; −t, s] for each number s + it.

namespace stiefel::detail {

/// Writes the embedding of X.
void embed(const OutputSpan& embedding, const InputSpan& x);

/// Writes the X whose embedding is nearest to M. False if that is farther than rounding explains.
bool extract(const OutputSpan& x, const InputSpan& m);

/// The nearest matrix that consists of such blocks.
Matrix complex_part(Matrix m);

/// The same, and DomainError if that is farther than rounding explains.
Matrix complex_coefficients(const Matrix& m);

/// Throws that error unless the result is complex.
void require_complex(bool is_complex);

}  // namespace stiefel::detail
