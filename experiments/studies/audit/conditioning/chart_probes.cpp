#include <cmath>
#include <utility>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/derivatives/derivatives.hpp"
#include "studies/claims/catalogue.hpp"

namespace stiefel::audit {
namespace {

/// A supremum may lie at infinity, as qr's does, and a search must end somewhere.
constexpr double kLongestCoordinates = 20.0;

/// A step of the search on a plugin's derivative takes 3np calls.
constexpr Index kMaxPluginEntries = 200;

Inputs any_coordinates(Shape shape, Parameters& from) { return {from.tangent(shape)}; }

Inputs bounded_coordinates(Shape shape, Parameters& from) {
  return {from.tangent_within(shape, kLongestCoordinates)};
}

Inputs horizontal_coordinates(Shape shape, Parameters& from) {
  Matrix coordinates = Matrix::Zero(shape.n, shape.p);
  coordinates.bottomRows(shape.n - shape.p) = from.matrix(shape.n - shape.p, shape.p);
  return {coordinates};
}

Part lipschitz_part(const ChartType& type, std::string_view ours, const std::string& quantity) {
  return {claim_about(type, ours), quantity, Relation::at_most,
          plugins::is_plugin(type) ? kPluginAllowance : kRoundingAllowance};
}

Probe lipschitz_probe(const ChartType& type) {
  const std::string name(type.name);
  const std::string quantity = "‖dR‖, " + name;
  Probe probe{
      "derivative-" + name,
      {{"coordinates"}, up_to_entries(kMaxDenseEntries), bounded_coordinates, spectral_norm},
      retraction_derivative(type)};
  const std::string published(paper_claims(name).lipschitz);
  if (!published.empty() && type.paper_bounds.lipschitz) {
    probe.limits.push_back({{published, quantity}, *type.paper_bounds.lipschitz});
  }
  if (const auto sharp = type.sharp_bounds.lipschitz) {
    probe.limits.push_back({lipschitz_part(type, "sharp-lipschitz", quantity), *sharp});
  }
  if (name == "cayley") {
    probe.limits.push_back({{"sharp-cayley", quantity}, kCayleyLipschitz});
  }
  if (plugins::is_plugin(type)) {
    // The largest derivative is of interest even if the plugin declares no constant.
    probe.inputs.shape = up_to_entries(kMaxPluginEntries);
    probe.search = Search::all_shapes;
    probe.max_steps = kPluginSteps;
    probe.must_level_off = true;
    probe.approximate_derivative = [type](const Matrix& x) {
      if (x.norm() > kLongestCoordinates) {
        throw DomainError(DomainError::Reason::singular, "the search goes no further");
      }
      return differenced_retraction_derivative(type, x);
    };
  } else if (has_retraction_adjoint(name)) {
    probe.inputs.shape = with_tangents;
    probe.inputs.draw = any_coordinates;
    probe.search = Search::all_shapes;
  } else if (probe.limits.empty()) {
    probe.search = Search::none;
  }
  return probe;
}

Probe distance_probe(const ChartType& type) {
  const std::string name(type.name);
  const std::string quantity = "dist_E(R(ξ), R(η)), " + name;
  const auto draw = [](Shape shape, Parameters& from) {
    // Distances stay below π, where Log proves that its geodesic is the shortest.
    const double gap = from.setting(0.02, 2.0, 0.1);
    const Matrix xi = from.tangent_within(shape, kLongestCoordinates);
    return Inputs{xi, xi + gap * from.tangent(shape).normalized()};
  };
  const auto gap = [](const Inputs& in) { return (in[0] - in[1]).norm(); };
  const auto measure = [type](const Inputs& in) {
    const auto chart = type.make(identity_like(in[0]), kEuclidean);
    return distance(chart->retract(in[0]), chart->retract(in[1]));
  };
  Probe probe{"distance-" + name, {{"xi", "eta"}, with_tangents, draw, gap}, measure};
  if (type.sharp_bounds.lipschitz) {
    probe.limits.push_back({lipschitz_part(type, "sharp-distance", quantity),
                            [=](const Inputs& in) { return distance_bound(type, gap(in)).sharp; }});
  }
  if (const std::string published(paper_claims(name).distance); !published.empty()) {
    probe.limits.push_back({{published, quantity},
                            [=](const Inputs& in) { return distance_bound(type, gap(in)).paper; }});
  }
  probe.search = probe.limits.empty() ? Search::none : Search::small_shapes;
  probe.max_steps = plugins::is_plugin(type) ? std::optional(kPluginSteps) : std::nullopt;
  return probe;
}

/// A chart is of second order if t ↦ R(tξ) and t ↦ Exp(tξ) have the same acceleration at 0.
double acceleration_gap(const Chart& chart, const Matrix& xi, double beta) {
  constexpr double kStep = 1e-5;
  const auto gap = [&](double t) {
    return Matrix(chart.retract_derivative(t * xi, xi) -
                  exponential_derivative(chart.anchor(), t * xi, xi, beta));
  };
  return (gap(kStep) - gap(-kStep)).norm() / (2.0 * kStep);
}

/// The norm of the Taylor coefficients of R(tξ) − Exp(tξ) up to t⁴.
double taylor_gap(const Chart& chart, const Matrix& xi, double beta) {
  // Two steps of Richardson's extrapolation leave an error of order t⁶ in each coefficient.
  constexpr std::pair<double, double> kStepsAndWeights[] = {
      {0.02, 64.0 / 45}, {0.04, -20.0 / 45}, {0.08, 1.0 / 45}};
  Matrix third = Matrix::Zero(xi.rows(), xi.cols());
  Matrix fourth = third;
  for (const auto& [t, weight] : kStepsAndWeights) {
    const Matrix ahead = chart.retract(t * xi) - exponential(chart.anchor(), t * xi, beta);
    const Matrix behind = chart.retract(-t * xi) - exponential(chart.anchor(), -t * xi, beta);
    third += weight / (2.0 * std::pow(t, 3)) * (ahead - behind);
    fourth += weight / (2.0 * std::pow(t, 4)) * (ahead + behind);
  }
  return std::hypot(third.norm(), fourth.norm());
}

/// One of those two gaps, which must vanish for every β up to the error of its differences.
Probe order_probe(const ChartType& type, const std::string& name, decltype(&taylor_gap) gap,
                  Part part) {
  const auto draw = [](Shape shape, Parameters& from) {
    return Inputs{from.tangent(shape).normalized(), scalar(from.between(0.1, 3.0))};
  };
  const auto beta = [](const Inputs& in) { return in[1](0); };
  const auto measure = [=](const Inputs& in) {
    return 1.0 + gap(*type.make(identity_like(in[0]), beta(in)), in[0], beta(in));
  };
  part.quantity += ", β from 0.1 to 3, " + std::string(type.name);
  return {.name = name + '-' + std::string(type.name),
          .inputs = {{"tangent", "beta"}, with_tangents, draw, beta},
          .quantity = measure,
          .limits = {{part, 1.0}},
          .max_steps = 10};
}

}  // namespace

std::vector<Probe> chart_probes(std::span<const ChartType> types) {
  std::vector<Probe> probes;
  for (const ChartType& type : types) {
    probes.push_back(lipschitz_probe(type));
    probes.push_back(distance_probe(type));
    if (type.name == "cayley") {
      probes.push_back({"derivative-cayley-horizontal",
                        {{"coordinates"}, with_complement, horizontal_coordinates, spectral_norm},
                        retraction_derivative(type),
                        {{{"sharp-cayley", "‖dR‖ where A = 0, cayley"}, kCayleyLipschitz}}});
      probes.push_back({"derivative-cayley-canonical",
                        {{"coordinates"}, with_tangents, any_coordinates, spectral_norm},
                        canonical_retraction_derivative(type),
                        {{{"sharp-lipschitz", "‖dR‖ under the canonical metric, cayley"},
                          kCayleyCanonicalLipschitz}}});
    }
    if (is_twisted(type)) {
      probes.push_back(order_probe(
          type, "acceleration", acceleration_gap,
          {"twisted-order", "1 + the gap to Exp's acceleration", Relation::at_most, 1e-7}));
    }
    if (is_fourth_order(type)) {
      probes.push_back(order_probe(
          type, "taylor", taylor_gap,
          {"fourth-order", "1 + the gap to Exp's terms up to t⁴", Relation::at_most, 1e-5}));
    }
  }
  return probes;
}

}  // namespace stiefel::audit
