#include <utility>

#include "stiefel/geometry/centring.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/qr.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"

namespace stiefel::audit {
namespace {

/// A centre, any other point, and a tangent there of norm 1.
Inputs draw_centring_inputs(Shape shape, Parameters& draw) {
  const Matrix centre = qr(draw.matrix(shape.n, shape.p)).q;
  const Matrix point = qr(draw.matrix(shape.n, shape.p)).q;
  return {centre, point, project_to_tangent(point, draw.matrix(shape.n, shape.p)).normalized()};
}

Probe centring_probe(std::string name, std::string quantity,
                     std::function<double(const Inputs&)> measure) {
  return {
      .name = std::move(name),
      .input_names = {"centre", "point", "tangent"},
      .shape = with_tangents,
      .draw = draw_centring_inputs,
      .measure = std::move(measure),
      .limits = {{{"proposition-3.3", std::move(quantity), Relation::equals}, constant_bound(1.0)}},
      .search = Probe::Search::none};
}

Probe centred_distance_probe(const std::string& metric, double beta) {
  return centring_probe("centring-distance-" + metric, "dist(ΦV, ΦW) / dist(V, W), " + metric,
                        [beta](const Inputs& in) {
                          const Centring centring(in[0]);
                          const Matrix other = exponential(in[1], in[2], beta);
                          return distance(centring.apply(in[1]), centring.apply(other), beta) /
                                 distance(in[1], other, beta);
                        });
}

Matrix identity_like(const Matrix& m) { return identity_point(m.rows(), m.cols()); }

double chord_from_identity(const Inputs& in) { return (in[0] - identity_like(in[0])).norm(); }

Probe chord_probe() {
  return {.name = "chord",
          .input_names = {"point"},
          .shape = with_tangents,
          .draw =
              [](Shape shape, Parameters& draw) {
                const double length = draw.setting(0.05, 2.8, 1.9);
                return Inputs{exponential(identity_point(shape.n, shape.p),
                                          length * draw.tangent(shape).normalized())};
              },
          .measure = [](const Inputs& in) { return distance(identity_like(in[0]), in[0]); },
          .argument = chord_from_identity,
          .limits = {{{"chord-arc", "dist_E(E, V)"},
                      [](const Inputs& in) { return arc_bound(chord_from_identity(in)); }}}};
}

}  // namespace

std::vector<Probe> manifold_probes() {
  return {centring_probe("centring-centre", "1 + ‖Φ(U) − E‖_F",
                         [](const Inputs& in) {
                           return 1.0 + chord_from_identity({Centring(in[0]).apply(in[0])});
                         }),
          centring_probe(
              "centring-tangent", "‖dΦ[ξ]‖_F / ‖ξ‖_F",
              [](const Inputs& in) { return Centring(in[0]).apply(in[2]).norm() / in[2].norm(); }),
          centred_distance_probe("euclidean", kEuclidean),
          centred_distance_probe("canonical", kCanonical), chord_probe()};
}

}  // namespace stiefel::audit
