#include "stiefel/geometry/transport.hpp"

#include <algorithm>

#include "geometry/arguments.hpp"
#include "geometry/block_functions.hpp"
#include "geometry/frame_tangent.hpp"
#include "geometry/frame_transport.hpp"
#include "geometry/local_qr_basis.hpp"
#include "geometry/log/shot.hpp"
#include "geometry/span_forms.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel {
namespace {

Matrix transport_in_frame(const InputSpan& point, const InputSpan& tangent, const InputSpan& vector,
                          double beta) {
  detail::LocalQrBasis frame(point, {&tangent, &vector});
  Matrix carried = frame.coordinates(1);

  // The geodesic stays in the frame's first 2p rows. What the vector has outside them only turns.
  const Index p = point.cols();
  const Index inside = std::min(carried.rows(), 2 * p);
  const Index outside = carried.rows() - inside;
  const Matrix velocity = detail::frame_tangent(frame.coordinates(0).topRows(inside));
  const Matrix moved = detail::FrameTransport(velocity, beta, 0.1 * detail::kEpsilon)
                           .forward(carried.topRows(inside));
  carried.topRows(inside) = detail::Shot(velocity, beta).push_forward(moved);
  carried.bottomRows(outside) =
      product(carried.bottomRows(outside), exp_skew((1.0 - beta) * velocity.topRows(p)));
  return std::move(frame).expand(carried);
}

}  // namespace

Matrix detail::transport_of(const InputSpan& point, const InputSpan& tangent,
                            const InputSpan& vector, double beta, const OutputSpan* out) {
  require_beta(beta);
  require_point(point, "the point");
  require_tangent(point, tangent, "the tangent");
  require_moderate(tangent, "the tangent");
  require_tangent(point, vector, "the vector to transport");
  return at_moderate_scale(vector, out, [&](const InputSpan& moderate, const OutputSpan* place) {
    if (point.rows() > point.cols()) {
      return deliver(transport_in_frame(point, tangent, moderate, beta), place);
    }
    const Jet carried =
        transport_on_group(Jet{overlap_of(point, tangent)}, Jet{overlap_of(point, moderate)});
    return combine_columns({{point, &carried.value}}, {}, place);
  });
}

Matrix parallel_transport(MatrixView point, MatrixView tangent, MatrixView vector, double beta) {
  return detail::transport_of(point, tangent, vector, beta, nullptr);
}

Matrix riemannian_gradient(MatrixView point, MatrixView euclidean_gradient, double beta) {
  return detail::gradient_of(point, euclidean_gradient, beta, nullptr);
}

}  // namespace stiefel
