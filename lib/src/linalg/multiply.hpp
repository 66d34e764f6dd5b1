#pragma once

#include "stiefel/linalg/jet.hpp"
#include "stiefel/linalg/span.hpp"

// Products in either storage order, with the options that the public ones leave out.

namespace stiefel::detail {

/// What the caller knows of a product; a symmetric or skew one costs about half.
enum class Symmetry { none, symmetric, skew };

struct ProductOptions {
  double factor = 1.0;
  double keep = 0.0;
  bool transpose_a = false;
  bool transpose_b = false;
  Symmetry symmetry = Symmetry::none;
  bool partial = false;  ///< a further term follows, so only that one fills the upper triangle
  Index whole_size = 0;  ///< the entries of the matrix of which A is a band, if it is one
};

/// C = factor·op(A)·op(B) + keep·C.
void multiply_into(const OutputSpan& c, const InputSpan& a, const InputSpan& b,
                   const ProductOptions& options = {});
Matrix multiply(const InputSpan& a, const InputSpan& b, const ProductOptions& options = {});

/// AᵀB.
inline Matrix overlap_of(const InputSpan& a, const InputSpan& b) {
  return multiply(a, b, {.transpose_a = true});
}

/// AᵀA.
inline Matrix gram_of(const InputSpan& a) {
  return multiply(a, a, {.transpose_a = true, .symmetry = Symmetry::symmetric});
}

/// The product rule; `keep` must not be set.
Jet multiply(const Jet& a, const Jet& b, const ProductOptions& options);

/// C = factor·AB + C, where the sum has the given symmetry.
void add_product_to(Jet& c, const Jet& a, const Jet& b, double factor, Symmetry symmetry);

}  // namespace stiefel::detail
