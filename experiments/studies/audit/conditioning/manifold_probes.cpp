#include "stiefel/geometry/centring.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/qr.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"

namespace stiefel::audit {
namespace {

/// A quantity that equals 1 for any centre, any other point, and any tangent there of norm 1.
Probe centring_probe(const std::string& name, const std::string& quantity,
                     const InputFunction& measure) {
  const auto draw = [](Shape shape, Parameters& from) {
    const Matrix centre = qr(from.matrix(shape.n, shape.p)).q;
    const Matrix point = qr(from.matrix(shape.n, shape.p)).q;
    const Matrix tangent = project_to_tangent(point, from.matrix(shape.n, shape.p));
    return Inputs{centre, point, tangent.normalized()};
  };
  return {"centring-" + name,
          {{"centre", "point", "tangent"}, every_shape, draw},
          measure,
          {{{"proposition-3.3", quantity, Relation::equals}, 1.0}},
          Search::none};
}

InputFunction centred_distance_ratio(double beta) {
  return [beta](const Inputs& in) {
    const Centring centring(in[0]);
    const Matrix other = exponential(in[1], in[2], beta);
    return distance(centring.apply(in[1]), centring.apply(other), beta) /
           distance(in[1], other, beta);
  };
}

}  // namespace

std::vector<Probe> manifold_probes() {
  const auto chord = [](const Matrix& v) { return (v - identity_like(v)).norm(); };
  const auto draw_point = [](Shape shape, Parameters& from) {
    const double length = from.setting(0.05, 2.8, 1.9);
    const Matrix tangent = length * from.tangent(shape).normalized();
    return Inputs{exponential(identity_like(tangent), tangent)};
  };
  return {
      centring_probe("centre", "1 + ‖Φ(U) − E‖_F",
                     [=](const Matrix& u) { return 1.0 + chord(Centring(u).apply(u)); }),
      centring_probe("tangent", "‖dΦ[ξ]‖_F / ‖ξ‖_F",
                     [](const Inputs& in) { return Centring(in[0]).apply(in[2]).norm(); }),
      centring_probe("distance-euclidean", "dist(ΦV, ΦW) / dist(V, W), euclidean",
                     centred_distance_ratio(kEuclidean)),
      centring_probe("distance-canonical", "dist(ΦV, ΦW) / dist(V, W), canonical",
                     centred_distance_ratio(kCanonical)),
      {"chord",
       {{"point"}, every_shape, draw_point, chord},
       [](const Matrix& v) { return distance(identity_like(v), v); },
       {{{"chord-arc", "dist_E(E, V)"}, [=](const Matrix& v) { return arc_bound(chord(v)); }}}}};
}

}  // namespace stiefel::audit
