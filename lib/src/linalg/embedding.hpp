#pragma once

#include "stiefel/linalg/span.hpp"

// A complex n×p matrix that is stored by rows is, in memory, a real n×2p matrix X with the columns
// a and b for each column a + ib. Below X goes the matrix with the columns −b and a. That gives the
// real 2n×2p *embedding*, on which the maps work. All spans here are stored by rows.

namespace stiefel::detail {

/// Writes the embedding of X.
void embed(const OutputSpan& embedding, const InputSpan& x);

/// Writes the X whose embedding is nearest to M. False if that is farther than rounding explains.
bool extract(const OutputSpan& x, const InputSpan& m);

}  // namespace stiefel::detail
