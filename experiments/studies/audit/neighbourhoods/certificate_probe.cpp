#include <algorithm>
#include <cmath>

#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"

namespace stiefel::audit {
namespace {

/// M of the geodesic exp(tM)·E·exp(tN).
Matrix geodesic_generator(const Matrix& tangent, double beta) {
  const Index p = tangent.cols();
  const Index normal = tangent.rows() - p;
  Matrix m = Matrix::Zero(tangent.rows(), tangent.rows());
  m.leftCols(p) = tangent;
  m.topLeftCorner(p, p) *= 2.0 * beta;
  m.topRightCorner(p, normal) = -tangent.bottomRows(normal).transpose();
  return m;
}

/// The length of the curve exp(tL)·E·exp(t·turn) with the ends of that geodesic, where `spin` turns
/// the normal space at the far end. Its speed is constant, and every geodesic is of this kind.
double rival_length(const Matrix& tangent, const Matrix& turn, const Matrix& spin, double beta) {
  const Index p = tangent.cols();
  const Index normal = tangent.rows() - p;
  Matrix end = exp_skew(geodesic_generator(tangent, beta));
  end.leftCols(p) *= exp_skew((1.0 - 2.0 * beta) * tangent.topRows(p)) * exp_skew(-turn);
  end.rightCols(normal) *= exp_skew(spin);
  const Matrix left = log_rotation(end);
  return std::hypot(std::sqrt(beta) * (left.topLeftCorner(p, p) + turn).norm(),
                    left.bottomLeftCorner(normal, p).norm());
}

}  // namespace

Probe certificate_probe(double beta, const DistanceBound& bound) {
  // A sphere has no rivals. In its place come shapes whose normal space has unused directions.
  const auto shapes = [](Shape shape) {
    return with_complement(shape.p == 1 ? Shape{shape.n + 1, 2} : shape);
  };
  const auto draw = [beta](Shape shape, Parameters& from) {
    // Shorter geodesics have no rivals, and longer ones prove nothing.
    const double angle = from.between(1.5, 3.1);
    const Matrix xi = from.tangent(shape);
    const double left = spectral_norm(geodesic_generator(xi, beta));
    const double right = (1.0 - 2.0 * beta) * spectral_norm(xi.topRows(shape.p));
    return Inputs{angle * xi / std::max(left, right), from.skew(shape.p),
                  from.skew(shape.n - shape.p)};
  };
  const auto ratio = [=](const Inputs& in) {
    return bound(in[0], beta) / rival_length(in[0], in[1], in[2], beta);
  };
  const std::string spelt = harness::format_number(beta);
  return {.name = "certificate-beta-" + spelt,
          .inputs = {{"tangent", "turn", "spin"}, shapes, draw, spectral_norm},
          .quantity = ratio,
          .limits = {{{"certificate", "the lower bound over a rival curve's length, β = " + spelt},
                      1.0}},
          .max_steps = 60};
}

}  // namespace stiefel::audit
