#include <cmath>

#include "stiefel/linalg/conditioning.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/derivatives/derivatives.hpp"

namespace stiefel::audit {
namespace {

/// √2 is approached only as the singular values move apart; this far gives 99.9% of it.
constexpr double kWidestSpread = 1e3;

double singular_value_spread(const Inputs& in) {
  const Vector values = singular_values(in[0]);
  return values.maxCoeff() / values.minCoeff();
}

double largest_singular_value(const Inputs& in) { return spectral_norm(in[0]); }

Matrix widely_spread(Shape shape, Parameters& draw) {
  return draw.spread(shape.p, shape.p, 1.0 / kWidestSpread, 1.0);
}

Probe symmetric_factor_probe() {
  return {.name = "symmetric-factor",
          .input_names = {"m"},
          .shape = any_square,
          .draw = [](Shape shape, Parameters& draw) { return Inputs{widely_spread(shape, draw)}; },
          .derivative = symmetric_factor_derivative,
          .argument = singular_value_spread,
          .limits = {{{"polar-h", "‖dH‖"}, constant_bound(kSymmetricFactorLipschitz)}}};
}

Probe symmetric_factor_pair_probe() {
  return {.name = "symmetric-factor-pair",
          .input_names = {"m", "perturbed"},
          .shape = any_square,
          .draw =
              [](Shape shape, Parameters& draw) {
                const Matrix m = widely_spread(shape, draw);
                const double gap = draw.setting(0.01, 2.0, 0.01);
                return Inputs{m, m + gap * draw.matrix(shape.p, shape.p).normalized()};
              },
          .measure =
              [](const Inputs& in) {
                return (polar(in[0]).symmetric - polar(in[1]).symmetric).norm() /
                       (in[0] - in[1]).norm();
              },
          .argument = singular_value_spread,
          .limits = {{{"polar-h", "‖H − H̃‖_F / ‖A − Ã‖_F"},
                      constant_bound(kSymmetricFactorLipschitz)}}};
}

Probe orthogonal_factor_probe(const std::string& norm_name, double (*norm)(const Vector&)) {
  return {.name = "orthogonal-factor-" + norm_name,
          .input_names = {"m", "perturbed"},
          .shape = any_square,
          .draw =
              [](Shape shape, Parameters& draw) {
                const Matrix m = draw.spread(shape.p, shape.p, 0.1, 1.0);
                const double gap = draw.setting(0.01, 2.0, 1.0);
                return Inputs{m, m + gap * draw.matrix(shape.p, shape.p).normalized()};
              },
          .measure =
              [norm](const Inputs& in) {
                const Matrix change = polar(in[0]).orthonormal - polar(in[1]).orthonormal;
                const double allowed = orthogonal_factor_lipschitz(in[0], in[1]).value_or(NAN) *
                                       norm(singular_values(in[0] - in[1]));
                return norm(singular_values(change)) / allowed;
              },
          .argument = singular_value_spread,
          .limits = {{{"polar-u", "‖U − Ũ‖ / (2‖A − Ã‖/(σ + σ̃)), " + norm_name + " norm"},
                      constant_bound(1.0)}}};
}

Probe inverse_factor_probe() {
  return {.name = "inverse-factor",
          .input_names = {"m"},
          .shape = any_square,
          .draw = [](Shape shape,
                     Parameters& draw) { return Inputs{draw.spread(shape.p, shape.p, 0.02, 1.0)}; },
          .derivative = inverse_factor_derivative,
          .argument = [](const Inputs& in) { return singular_values(in[0]).minCoeff(); },
          .limits = {{{"lemma-3.1", "‖dJ‖"},
                      [](const Inputs& in) { return inverse_factor_condition(in[0]).paper; }},
                     {{"sharp-lemma-3.1", "‖dJ‖", Relation::equals},
                      [](const Inputs& in) { return inverse_factor_condition(in[0]).sharp; }}}};
}

Probe gram_root_probe(const std::string& name, const std::string& quantity, double radius) {
  return {.name = name,
          .input_names = {"b"},
          .shape = with_complement,
          .draw =
              [radius](Shape shape, Parameters& draw) {
                return Inputs{draw.spread(shape.n - shape.p, shape.p, 0.1, radius)};
              },
          .derivative = gram_root_derivative,
          .argument = largest_singular_value,
          .limits = {{{"lemma-3.4", quantity}, constant_bound(gram_root_lipschitz(radius))},
                     {{"lemma-3.4", "‖dG‖ against the input-specific maximum", Relation::equals},
                      [](const Inputs& in) { return gram_root_condition(in[0]); }}}};
}

Probe inverse_gram_root_probe() {
  return {
      .name = "inverse-gram-root",
      .input_names = {"b"},
      .shape = with_complement,
      .draw = [](Shape shape,
                 Parameters& draw) { return Inputs{draw.matrix(shape.n - shape.p, shape.p)}; },
      .measure =
          [](const Inputs& in) { return spectral_norm(inverse_sqrt(plus_identity(gram(in[0])))); },
      .argument = largest_singular_value,
      .limits = {{{"lemma-3.4", "‖S‖₂ against its formula", Relation::equals},
                  [](const Inputs& in) { return inverse_gram_root_norm(in[0]); }}},
      .search = Probe::Search::none};
}

}  // namespace

std::vector<Probe> polar_probes() {
  return {symmetric_factor_probe(),
          symmetric_factor_pair_probe(),
          orthogonal_factor_probe("frobenius", [](const Vector& values) { return values.norm(); }),
          orthogonal_factor_probe("spectral", [](const Vector& values) { return values(0); }),
          orthogonal_factor_probe("nuclear", [](const Vector& values) { return values.sum(); }),
          inverse_factor_probe(),
          gram_root_probe("gram-root", "‖dG‖", kWidestSpread),
          gram_root_probe("gram-root-unit-ball", "‖dG‖ for ‖B‖₂ ≤ 1", 1.0),
          inverse_gram_root_probe()};
}

}  // namespace stiefel::audit
