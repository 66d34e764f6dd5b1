#include <cmath>
#include <numbers>
#include <utility>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"

namespace stiefel::audit {
namespace {

/// Close to the end of Lemma 3.15's range, where ‖R − I‖₂ grows fastest.
constexpr double kLargestOffset = 0.9999;

/// V₁ with ‖V₁ − I‖₂ ≤ t, and t. The bounds grow with t, so they hold for all such V₁.
Probe polar_rotation_probe() {
  const auto offset = [](const Inputs& in) { return in[1](0); };
  return {
      .name = "polar-rotation",
      .input_names = {"block", "t"},
      .shape = square_with_rotations,
      .draw =
          [](Shape shape, Parameters& draw) {
            const double t = draw.setting(0.01, kLargestOffset, kLargestOffset);
            return Inputs{plus_identity(t * draw.contraction(shape.p)), Matrix::Constant(1, 1, t)};
          },
      .measure =
          [](const Inputs& in) {
            return spectral_norm(plus_identity(polar(in[0]).orthonormal, -1.0));
          },
      .argument = offset,
      .limits = {{{"sharp-lemma-3.15", "‖R − I‖₂"},
                  [=](const Inputs& in) { return orthogonal_factor_offset(offset(in)).sharp; }},
                 {{"lemma-3.15", "‖R − I‖₂"},
                  [=](const Inputs& in) { return orthogonal_factor_offset(offset(in)).paper; }},
                 {{"erratum-lemma-3.15-proof", "‖R − I‖₂ against −2 log(1 − t/2)"},
                  [=](const Inputs& in) { return -2.0 * std::log1p(-0.5 * offset(in)); }}}};
}

/// Measures the smallest singular value of shift·I + V₁ at V = Exp_E(ξ), for ‖ξ‖₂ below `reach`.
Probe geodesic_block_probe(const std::string& name, const std::string& quantity, double beta,
                           double shift, double reach, double (*bound)(double)) {
  const auto radius = [](const Inputs& in) { return spectral_norm(in[0]); };
  const std::string spelt = harness::format_number(beta);
  return {.name = name + "-beta-" + spelt,
          .input_names = {"tangent"},
          .shape = with_tangents,
          .draw =
              [reach](Shape shape, Parameters& draw) {
                const double length = reach * draw.setting(0.01, 0.98, 0.7);
                return Inputs{draw.tangent(shape, length)};
              },
          .measure =
              [=](const Inputs& in) {
                const Index p = in[0].cols();
                const Matrix end = exponential(identity_point(in[0].rows(), p), in[0], beta);
                return singular_values(plus_identity(end.topRows(p), shift)).minCoeff();
              },
          .argument = radius,
          .limits = {{{"sharp-radius", quantity + ", β = " + spelt, Relation::at_least},
                      [=](const Inputs& in) { return bound(radius(in)); }}}};
}

/// The same limits at V₁ = cos θ · Rot(θ) with sin θ = t, which attains the sharp bound. It shows
/// the erratum even if nothing is searched.
Probe attained_polar_rotation_probe() {
  Probe probe = polar_rotation_probe();
  probe.name += "-attained";
  probe.shape = [](Shape /*any*/) { return Shape{2, 2}; };
  probe.draw = [](Shape /*shape*/, Parameters& draw) {
    const double t = draw.between(0.9998, kLargestOffset);
    const double cosine = std::sqrt((1.0 - t) * (1.0 + t));
    return Inputs{cosine * Matrix{{cosine, -t}, {t, cosine}}, Matrix::Constant(1, 1, t)};
  };
  probe.search = Probe::Search::none;
  return probe;
}

}  // namespace

std::vector<Probe> neighbourhood_probes(const std::vector<double>& betas) {
  std::vector<Probe> probes{polar_rotation_probe(), attained_polar_rotation_probe()};
  for (const double beta : betas) {
    probes.push_back(geodesic_block_probe("overlap", "σ against cos r", beta, 0.0,
                                          0.5 * std::numbers::pi,
                                          [](double r) { return overlap_bound(r).value_or(NAN); }));
    probes.push_back(
        geodesic_block_probe("resolvent", "1/‖F‖₂ against 1 + cos r", beta, 1.0, std::numbers::pi,
                             [](double r) { return 1.0 / resolvent_bound(r).value_or(NAN); }));
  }
  return probes;
}

}  // namespace stiefel::audit
