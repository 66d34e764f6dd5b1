#include <cmath>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "stiefel/retractions/error_bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/derivatives/derivatives.hpp"

namespace stiefel::audit {
namespace {

/// The bound on dR⁻¹ is sharp only at the pole; on St(4,2), this length gives 99.5%.
constexpr double kFarthestCoordinates = 30.0;

Matrix distant_point(const ChartType& type, Shape shape, Parameters& draw) {
  const double length = std::exp(draw.setting(-3.0, 3.0, std::log(kFarthestCoordinates)));
  return type.make(identity_point(shape.n, shape.p), kEuclidean)
      ->retract(length * draw.tangent(shape).normalized());
}

std::optional<double> inverse_cayley_limit(const Inputs& in) {
  return inverse_cayley_retraction_condition(identity_point(in[0].rows(), in[0].cols()), in[0]);
}

double resolvent_norm(const Inputs& in) {
  return 1.0 / singular_values(plus_identity(in[0].topRows(in[0].cols()))).minCoeff();
}

/// In the 2-norm, as the paper has it. No iteration finds that operator norm, so the direction is
/// an input, and the search moves it.
Probe inverse_cayley_probe(const ChartType& type) {
  return {
      .name = "inverse-cayley-spectral",
      .input_names = {"point", "velocity"},
      .shape = with_tangents,
      .draw =
          [type](Shape shape, Parameters& draw) {
            const Matrix point = distant_point(type, shape, draw);
            const Matrix velocity = project_to_tangent(point, draw.matrix(shape.n, shape.p));
            return Inputs{point, velocity / spectral_norm(velocity)};
          },
      .measure =
          [type](const Inputs& in) {
            return spectral_norm(inverse_derivative(type, in[0]).apply(in[1])) /
                   inverse_cayley_limit(in).value_or(NAN);
          },
      .argument = resolvent_norm,
      .limits = {{{"inverse-cayley", "‖dR⁻¹[Δ]‖₂ / (2(2‖F‖₂² + ‖F‖₂)‖Δ‖₂)"}, constant_bound(1.0)}}};
}

/// The paper's proof gives the same bound in the Frobenius norm.
Probe inverse_cayley_frobenius_probe(const ChartType& type) {
  return {.name = "inverse-cayley-frobenius",
          .input_names = {"point"},
          .shape = with_tangents,
          .draw = [type](Shape shape,
                         Parameters& draw) { return Inputs{distant_point(type, shape, draw)}; },
          .derivative = [type](const Matrix& v) { return inverse_derivative(type, v); },
          .argument = resolvent_norm,
          .limits = {{{"inverse-cayley", "‖dR⁻¹‖ in the Frobenius norm"}, inverse_cayley_limit}},
          .search = Probe::Search::none};
}

/// r = ‖ξ‖₂, well inside the chart's radius.
double draw_inverse_radius(const ChartType& type, Parameters& draw) {
  return type.sharp_bounds.radius.value_or(0.0) * draw.setting(0.02, 0.95, 0.6);
}

/// At V = Exp(ξ) under some β, against the bounds from r = ‖ξ‖₂ and from V itself.
Probe sharp_inverse_probe(const ChartType& type) {
  const std::string name(type.name);
  const auto radius = [](const Inputs& in) { return in[1](0); };
  return {.name = "inverse-" + name,
          .input_names = {"point", "radius"},
          .shape =
              [has_adjoint = name == "cayley"](Shape shape) {
                return has_adjoint || is_small(shape.n, shape.p) ? with_tangents(shape)
                                                                 : std::nullopt;
              },
          .draw =
              [type](Shape shape, Parameters& draw) {
                const double r = draw_inverse_radius(type, draw);
                const Matrix tangent = draw.tangent(shape, r);
                return Inputs{
                    exponential(identity_point(shape.n, shape.p), tangent, draw.between(0.1, 3.0)),
                    Matrix::Constant(1, 1, r)};
              },
          .derivative = [type](const Matrix& v) { return inverse_derivative(type, v); },
          .argument = radius,
          .limits = {{{"sharp-inverse", "‖dR⁻¹‖ against the bound from ‖ξ‖₂, " + name},
                      [=](const Inputs& in) { return inverse_condition_bound(type, radius(in)); }},
                     {{"sharp-inverse", "‖dR⁻¹‖ against the bound from V₁, " + name},
                      [type](const Inputs& in) {
                        const Matrix anchor = identity_point(in[0].rows(), in[0].cols());
                        return inverse_condition_bound(type, curve_bounds(anchor, in[0]));
                      }}},
          .short_climb = 60};
}

/// The same limits at V = [cos r·I₂; sin r·I₂], which attains both.
Probe attained_inverse_probe(const ChartType& type) {
  Probe probe = sharp_inverse_probe(type);
  probe.name += "-attained";
  probe.shape = [](Shape /*any*/) { return Shape{4, 2}; };
  probe.draw = [type](Shape /*shape*/, Parameters& draw) {
    const double r = draw_inverse_radius(type, draw);
    const double c = std::cos(r);
    const double s = std::sin(r);
    return Inputs{Matrix{{c, 0.0}, {0.0, c}, {s, 0.0}, {0.0, s}}, Matrix::Constant(1, 1, r)};
  };
  probe.search = Probe::Search::none;
  return probe;
}

/// Nothing bounds it, so the search seeks the largest norm at ‖ξ‖₂ = 1, which all our charts reach.
Probe plugin_inverse_probe(const ChartType& type) {
  Probe probe = sharp_inverse_probe(type);
  probe.draw = [](Shape shape, Parameters& draw) {
    const double r = draw.setting(0.02, 1.0, 1.0);
    return Inputs{exponential(identity_point(shape.n, shape.p), draw.tangent(shape, r)),
                  Matrix::Constant(1, 1, r)};
  };
  probe.limits.clear();
  probe.short_climb = kPluginClimb;
  return probe;
}

}  // namespace

std::vector<Probe> inverse_probes(std::span<const ChartType> types) {
  std::vector<Probe> probes;
  for (const ChartType& type : types) {
    if (type.name == "cayley") {
      probes.push_back(inverse_cayley_probe(type));
      probes.push_back(inverse_cayley_frobenius_probe(type));
    }
    if (inverse_condition_bound(type, 0.0)) {
      probes.push_back(attained_inverse_probe(type));
      probes.push_back(sharp_inverse_probe(type));
    }
    if (plugins::is_plugin(type)) {
      probes.push_back(plugin_inverse_probe(type));
    }
  }
  return probes;
}

}  // namespace stiefel::audit
