#include "studies/audit/search/helices.hpp"

#include "stiefel/geometry/exponential.hpp"

namespace stiefel::audit {

experiments::Helix draw_helix(Shape shape, Parameters& draw) {
  return {draw.tangent({shape.n, shape.n}, 0.6),
          exponential(identity_point(shape.n, shape.p), draw.tangent_within(shape, 0.8)),
          shape.p > 1 ? draw.tangent_within({shape.p, shape.p}, 0.4) : Matrix::Zero(1, 1)};
}

}  // namespace stiefel::audit
