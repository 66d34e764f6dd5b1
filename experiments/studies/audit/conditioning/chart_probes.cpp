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

Probe at_coordinates(std::string name, std::function<LinearMap(const Matrix&)> derivative) {
  return {.name = std::move(name),
          .input_names = {"coordinates"},
          .shape = with_tangents,
          .draw = [](Shape shape, Parameters& draw) { return Inputs{draw.tangent(shape)}; },
          .derivative = std::move(derivative),
          .argument = [](const Inputs& in) { return spectral_norm(in[0]); }};
}

Part lipschitz_part(const ChartType& type, std::string_view ours, const std::string& quantity) {
  return {claim_about(type, ours), quantity, Relation::at_most,
          plugins::is_plugin(type) ? kPluginAllowance : kRoundingAllowance};
}

Probe lipschitz_probe(const ChartType& type) {
  const std::string name(type.name);
  const std::string quantity = "‖dR‖, " + name;
  Probe probe = at_coordinates("derivative-" + name,
                               [type](const Matrix& x) { return retraction_derivative(type, x); });
  const std::string published(paper_claims(name).lipschitz);
  if (!published.empty() && type.paper_bounds.lipschitz) {
    probe.limits.push_back({{published, quantity}, constant_bound(*type.paper_bounds.lipschitz)});
  }
  if (type.sharp_bounds.lipschitz) {
    probe.limits.push_back({lipschitz_part(type, "sharp-lipschitz", quantity),
                            constant_bound(*type.sharp_bounds.lipschitz)});
  }
  if (name == "cayley") {
    probe.limits.push_back({{"sharp-cayley", quantity}, constant_bound(kCayleyLipschitz)});
  }
  if (has_retraction_adjoint(name)) {
    probe.search = Probe::Search::all_shapes;
  } else {
    probe.draw = [](Shape shape, Parameters& draw) {
      return Inputs{draw.tangent_within(shape, kLongestCoordinates)};
    };
    probe.shape = [](Shape shape) {
      return is_small(shape.n, shape.p) ? with_tangents(shape) : std::nullopt;
    };
  }
  if (plugins::is_plugin(type)) {
    probe.search = Probe::Search::all_shapes;
    probe.must_level_off = true;
    probe.shape = [](Shape shape) {
      constexpr Index kMostEntries = 200;  // A step of the search takes 3np calls.
      return shape.n * shape.p <= kMostEntries ? with_tangents(shape) : std::nullopt;
    };
    probe.approximate_derivative = [type](const Matrix& x) {
      if (x.norm() > kLongestCoordinates) {
        throw DomainError(DomainError::Reason::singular, "the search goes no further");
      }
      return differenced_retraction_derivative(type, x);
    };
  }
  return probe;
}

double coordinate_gap(const Inputs& in) { return (in[0] - in[1]).norm(); }

Probe distance_probe(const ChartType& type) {
  const std::string name(type.name);
  const std::string quantity = "dist_E(R(ξ), R(η)), " + name;
  Probe probe{.name = "distance-" + name,
              .input_names = {"xi", "eta"},
              .shape = with_tangents,
              .draw =
                  [](Shape shape, Parameters& draw) {
                    // Distances stay below π, where Log proves that its geodesic is the shortest.
                    const double gap = draw.setting(0.02, 2.0, 0.1);
                    const Matrix xi = draw.tangent_within(shape, kLongestCoordinates);
                    return Inputs{xi, xi + gap * draw.tangent(shape).normalized()};
                  },
              .measure =
                  [type](const Inputs& in) {
                    const auto chart =
                        type.make(identity_point(in[0].rows(), in[0].cols()), kEuclidean);
                    return distance(chart->retract(in[0]), chart->retract(in[1]));
                  },
              .argument = coordinate_gap};
  const auto bound = [type](const Inputs& in) { return distance_bound(type, coordinate_gap(in)); };
  const std::string published(paper_claims(name).distance);
  if (type.sharp_bounds.lipschitz) {
    probe.limits.push_back({lipschitz_part(type, "sharp-distance", quantity),
                            [bound](const Inputs& in) { return bound(in).sharp; }});
  }
  if (!published.empty()) {
    probe.limits.push_back(
        {{published, quantity}, [bound](const Inputs& in) { return bound(in).paper; }});
  }
  return probe;
}

Probe canonical_cayley_probe(const ChartType& type) {
  Probe probe = at_coordinates("derivative-cayley-canonical", [type](const Matrix& x) {
    return canonical_retraction_derivative(type, x);
  });
  probe.limits = {{{"sharp-lipschitz", "‖dR‖ under the canonical metric, cayley"},
                   constant_bound(kCayleyCanonicalLipschitz)}};
  return probe;
}

Probe horizontal_cayley_probe(const ChartType& type) {
  Probe probe = at_coordinates("derivative-cayley-horizontal",
                               [type](const Matrix& x) { return retraction_derivative(type, x); });
  probe.shape = with_complement;
  probe.draw = [](Shape shape, Parameters& draw) {
    Matrix coordinates = Matrix::Zero(shape.n, shape.p);
    coordinates.bottomRows(shape.n - shape.p) = draw.matrix(shape.n - shape.p, shape.p);
    return Inputs{coordinates};
  };
  probe.limits = {{{"sharp-cayley", "‖dR‖ where A = 0, cayley"}, constant_bound(kCayleyLipschitz)}};
  return probe;
}

/// A chart is of second order if t ↦ R(tξ) and t ↦ Exp(tξ) have the same acceleration at 0.
Probe twisted_order_probe(const ChartType& type) {
  // Central differences of the two velocities, which err by less than the allowance.
  constexpr double kStep = 1e-5;
  constexpr double kDifferenceAllowance = 1e-7;
  const std::string name(type.name);
  return {
      .name = "acceleration-" + name,
      .input_names = {"tangent", "beta"},
      .shape = with_tangents,
      .draw =
          [](Shape shape, Parameters& draw) {
            return Inputs{draw.tangent(shape).normalized(),
                          Matrix::Constant(1, 1, draw.between(0.1, 3.0))};
          },
      .measure =
          [type](const Inputs& in) {
            const Matrix& xi = in[0];
            const double beta = in[1](0);
            const auto chart = type.make(identity_point(xi.rows(), xi.cols()), beta);
            const auto gap = [&](double t) {
              return Matrix(chart->retract_derivative(t * xi, xi) -
                            exponential_derivative(chart->anchor(), t * xi, xi, beta));
            };
            return 1.0 + (gap(kStep) - gap(-kStep)).norm() / (2.0 * kStep);
          },
      .argument = [](const Inputs& in) { return in[1](0); },
      .limits = {{{"twisted-order", "1 + the gap to Exp's acceleration, β from 0.1 to 3, " + name,
                   Relation::at_most, kDifferenceAllowance},
                  constant_bound(1.0)}},
      .short_climb = 10};
}

/// The same inputs, and the Taylor coefficients of R(tξ) − Exp(tξ) up to t⁴.
Probe fourth_order_probe(const ChartType& type) {
  // Two steps of Richardson's extrapolation leave an error of order t⁶ in each coefficient.
  constexpr std::pair<double, double> kStepsAndWeights[] = {
      {0.02, 64.0 / 45}, {0.04, -20.0 / 45}, {0.08, 1.0 / 45}};
  constexpr double kExtrapolationAllowance = 1e-5;
  const std::string name(type.name);
  Probe probe = twisted_order_probe(type);
  probe.name = "taylor-" + name;
  probe.measure = [=](const Inputs& in) {
    const Matrix& xi = in[0];
    const double beta = in[1](0);
    const auto chart = type.make(identity_point(xi.rows(), xi.cols()), beta);
    const auto gap = [&](double t) {
      return Matrix(chart->retract(t * xi) - exponential(chart->anchor(), t * xi, beta));
    };
    Matrix third = Matrix::Zero(xi.rows(), xi.cols());
    Matrix fourth = third;
    for (const auto& [t, weight] : kStepsAndWeights) {
      const Matrix ahead = gap(t);
      const Matrix behind = gap(-t);
      third += weight / (2.0 * std::pow(t, 3)) * (ahead - behind);
      fourth += weight / (2.0 * std::pow(t, 4)) * (ahead + behind);
    }
    return 1.0 + std::hypot(third.norm(), fourth.norm());
  };
  probe.limits = {{{"fourth-order", "1 + the gap to Exp's terms up to t⁴, β from 0.1 to 3, " + name,
                    Relation::at_most, kExtrapolationAllowance},
                   constant_bound(1.0)}};
  return probe;
}

}  // namespace

std::vector<Probe> chart_probes(std::span<const ChartType> types) {
  std::vector<Probe> probes;
  for (const ChartType& type : types) {
    for (Probe probe : {lipschitz_probe(type), distance_probe(type)}) {
      // Of a plugin's chart, the largest derivative is of interest even if nothing is claimed.
      if (probe.limits.empty() && !(plugins::is_plugin(type) && probe.derivative)) {
        probe.search = Probe::Search::none;
      }
      if (plugins::is_plugin(type)) {
        probe.short_climb = kPluginClimb;
      }
      probes.push_back(std::move(probe));
    }
    if (type.name == "cayley") {
      probes.push_back(horizontal_cayley_probe(type));
      probes.push_back(canonical_cayley_probe(type));
    }
    if (is_twisted(type)) {
      probes.push_back(twisted_order_probe(type));
    }
    if (is_fourth_order(type)) {
      probes.push_back(fourth_order_probe(type));
    }
  }
  return probes;
}

}  // namespace stiefel::audit
