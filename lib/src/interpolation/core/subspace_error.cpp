#include "stiefel/interpolation/validation.hpp"

#include "linalg/checks.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {

double subspace_error(MatrixView u, MatrixView v) {
  const Matrix overlap = transposed_product(u, v);
  detail::require_finite(overlap, "a basis");
  Matrix outside = v;
  add_product(outside, u, overlap, -1.0);
  return outside.norm();
}

}  // namespace stiefel
