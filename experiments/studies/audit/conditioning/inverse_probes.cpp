#include <cmath>
#include <memory>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "stiefel/retractions/error_bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"

namespace stiefel::audit {
namespace {

/// The bound on dR⁻¹ is sharp only at the pole; on St(4,2), this length gives 99.5%.
constexpr double kFarthestCoordinates = 30.0;

/// For dR⁻¹[Δ] = [4 skew(FΔ₁F); 2Δ₂F − 2V₂FΔ₁F] with F = (I + V₁)⁻¹.
MatrixMap inverse_cayley_adjoint(const Matrix& v) {
  const Index p = v.cols();
  return [=, f = inverse(plus_identity(v.topRows(p)))](Matrix w) {
    const Matrix lower = transposed_product(v.bottomRows(v.rows() - p), w.bottomRows(v.rows() - p));
    w.topRows(p) = transposed_product(f, 2.0 * skew_part(w.topRows(p)) - lower);
    return project_to_tangent(v, 2.0 * product_transposed(w, f));
  };
}

/// At the anchor E and a point. Only that of `cayley` has an adjoint.
Derivative inverse_derivative(const ChartType& type) {
  return [type](const Matrix& point) {
    const std::shared_ptr<const Chart> chart = type.make(identity_like(point), kEuclidean);
    return LinearMap{point.rows(), point.cols(),
                     [=](const Matrix& v) { return project_to_tangent(point, v); },
                     [=](const Matrix& v) { return chart->inverse_derivative(point, v); },
                     type.name == "cayley" ? inverse_cayley_adjoint(point) : MatrixMap()};
  };
}

void add_inverse_cayley_probes(const ChartType& type, std::vector<Probe>& probes) {
  const auto draw_point = [type](Shape shape, Parameters& from) {
    const double length = std::exp(from.setting(-3.0, 3.0, std::log(kFarthestCoordinates)));
    const auto chart = type.make(identity_point(shape.n, shape.p), kEuclidean);
    return Inputs{chart->retract(length * from.tangent(shape).normalized())};
  };
  const auto resolvent_norm = [](const Matrix& v) {
    return 1.0 / singular_values(plus_identity(v.topRows(v.cols()))).minCoeff();
  };
  const auto bound = [](const Matrix& v) {
    return inverse_cayley_retraction_condition(identity_like(v), v);
  };

  // The paper uses the 2-norm. No iteration finds that operator norm, so the direction is an input.
  const auto draw_velocity = [=](Shape shape, Parameters& from) {
    const Matrix point = draw_point(shape, from)[0];
    const Matrix velocity = project_to_tangent(point, from.matrix(shape.n, shape.p));
    return Inputs{point, velocity / spectral_norm(velocity)};
  };
  const auto ratio = [=, derivative = inverse_derivative(type)](const Inputs& in) {
    return spectral_norm(derivative(in[0]).apply(in[1])) / bound(in[0]).value_or(NAN);
  };
  probes.push_back({"inverse-cayley-spectral",
                    {{"point", "velocity"}, every_shape, draw_velocity, resolvent_norm},
                    ratio,
                    {{{"inverse-cayley", "‖dR⁻¹[Δ]‖₂ / (2(2‖F‖₂² + ‖F‖₂)‖Δ‖₂)"}, 1.0}}});

  // Its proof gives the same bound in the Frobenius norm.
  probes.push_back({"inverse-cayley-frobenius",
                    {{"point"}, every_shape, draw_point, resolvent_norm},
                    inverse_derivative(type),
                    {{{"inverse-cayley", "‖dR⁻¹‖ in the Frobenius norm"}, bound}},
                    Search::none});
}

/// The inputs below are V = Exp(ξ) and this, r = ‖ξ‖₂.
double radius_input(const Inputs& in) { return in[1](0); }

void add_sharp_inverse_probes(const ChartType& type, std::vector<Probe>& probes) {
  const std::string name(type.name);
  const std::vector<Limit> limits = {
      {{"sharp-inverse", "‖dR⁻¹‖ against the bound from ‖ξ‖₂, " + name},
       [type](const Inputs& in) { return inverse_condition_bound(type, radius_input(in)); }},
      {{"sharp-inverse", "‖dR⁻¹‖ against the bound from V₁, " + name}, [type](const Matrix& v) {
         return inverse_condition_bound(type, curve_bounds(identity_like(v), v));
       }}};
  const auto draw_radius = [reach = type.sharp_bounds.radius.value_or(0.0)](Parameters& from) {
    return reach * from.setting(0.02, 0.95, 0.6);
  };

  // V = [cos r·I₂; sin r·I₂] attains both bounds.
  const auto draw_extremal = [=](Shape /*shape*/, Parameters& from) {
    const double r = draw_radius(from);
    const double c = std::cos(r);
    const double s = std::sin(r);
    return Inputs{Matrix{{c, 0.0}, {0.0, c}, {s, 0.0}, {0.0, s}}, scalar(r)};
  };
  probes.push_back({"inverse-" + name + "-attained",
                    {{"point", "radius"}, only_shape({4, 2}), draw_extremal, radius_input},
                    inverse_derivative(type),
                    limits,
                    Search::none});

  const auto draw = [=](Shape shape, Parameters& from) {
    const double r = draw_radius(from);
    const Matrix tangent = from.tangent(shape, r);
    return Inputs{exponential(identity_like(tangent), tangent, from.between(0.1, 3.0)), scalar(r)};
  };
  const ShapeRule shapes = name == "cayley" ? every_shape : up_to_entries(kMaxDenseEntries);
  probes.push_back({.name = "inverse-" + name,
                    .inputs = {{"point", "radius"}, shapes, draw, radius_input},
                    .quantity = inverse_derivative(type),
                    .limits = limits,
                    .max_steps = 60});
}

/// Nothing bounds it, so the search seeks the largest norm at ‖ξ‖₂ = 1, which all our charts reach.
Probe plugin_inverse_probe(const ChartType& type) {
  const auto draw = [](Shape shape, Parameters& from) {
    const double r = from.setting(0.02, 1.0, 1.0);
    return Inputs{exponential(identity_point(shape.n, shape.p), from.tangent(shape, r)), scalar(r)};
  };
  return {.name = "inverse-" + std::string(type.name),
          .inputs = {{"point", "radius"}, up_to_entries(kMaxDenseEntries), draw, radius_input},
          .quantity = inverse_derivative(type),
          .max_steps = kPluginSteps};
}

}  // namespace

std::vector<Probe> inverse_probes(std::span<const ChartType> types) {
  std::vector<Probe> probes;
  for (const ChartType& type : types) {
    if (type.name == "cayley") {
      add_inverse_cayley_probes(type, probes);
    }
    if (inverse_condition_bound(type, 0.0)) {
      add_sharp_inverse_probes(type, probes);
    }
    if (plugins::is_plugin(type)) {
      probes.push_back(plugin_inverse_probe(type));
    }
  }
  return probes;
}

}  // namespace stiefel::audit
