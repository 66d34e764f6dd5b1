#include <cmath>
#include <memory>
#include <utility>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/claims/catalogue.hpp"

namespace stiefel::audit {
namespace {

/// A supremum may lie at infinity, as qr's does, and a search must end somewhere.
constexpr double kLongestCoordinates = 20.0;

/// A step of the search on a plugin's derivative takes 3np calls.
constexpr Index kMaxPluginEntries = 200;

Matrix top_block(const Matrix& m) { return m.topRows(m.cols()); }

Matrix with_top_block(Matrix m, const Matrix& top) {
  m.topRows(m.cols()) = top;
  return m;
}

Matrix tangent_at_identity(const Matrix& m) { return with_top_block(m, skew_part(top_block(m))); }

/// For R = the polar factor of [top(A); B]. The polar factor is the gradient of the nuclear norm,
/// so its derivative is its own adjoint.
MatrixMap polar_factor_adjoint(const Matrix& x, const Matrix& top, const MatrixMap& top_adjoint) {
  return [=, z = with_top_block(x, top)](const Matrix& w) {
    const Matrix pulled = polar(Jet{z, w}).orthonormal.slope;
    return with_top_block(pulled, top_adjoint(top_block(pulled)));
  };
}

/// For R = 2ZS − E with Z = [I; B/2] and S = (I − A/2 + BᵀB/4)⁻¹.
MatrixMap cayley_retraction_adjoint(const Matrix& x) {
  const Matrix z = with_top_block(0.5 * x, Matrix::Identity(x.cols(), x.cols()));
  const Matrix s = inverse(gram(z) - 0.5 * top_block(x));
  return [=, zs = product(z, s)](const Matrix& w) {
    Matrix pulled = product_transposed(w, s);
    const Matrix t = transposed_product(zs, pulled);
    add_product(pulled, x, symmetric_part(t), -1.0);
    return with_top_block(pulled, skew_part(t));
  };
}

bool has_retraction_adjoint(std::string_view chart) {
  return chart == "polar" || chart == "polar-light" || chart == "polar-light-cayley" ||
         chart == "cayley";
}

MatrixMap retraction_adjoint(std::string_view chart, const Matrix& x) {
  const Matrix a = top_block(x);
  if (chart == "polar") {
    return polar_factor_adjoint(x, plus_identity(a), [](const Matrix& w) { return skew_part(w); });
  }
  if (chart == "cayley") {
    return cayley_retraction_adjoint(x);
  }
  const JetFunction half_cayley = [](const Jet& m) { return cayley(0.5 * m); };
  const JetFunction top = chart == "polar-light" ? JetFunction(exp_skew) : half_cayley;
  return polar_factor_adjoint(x, top({a, {}}).value, skew_to_rotation(top)(a).adjoint);
}

/// At the anchor E and the coordinates [A; B].
Derivative retraction_derivative(const ChartType& type) {
  return [type](const Matrix& x) {
    const std::shared_ptr<const Chart> chart = type.make(identity_like(x), kEuclidean);
    return LinearMap{
        x.rows(), x.cols(), tangent_at_identity,
        [=](const Matrix& v) { return chart->retract_derivative(x, v); },
        has_retraction_adjoint(type.name) ? retraction_adjoint(type.name, x) : MatrixMap()};
  };
}

/// The same from differences of the retraction alone, with an adjoint of about six digits. That
/// costs one call for each dimension of the manifold.
LinearMap differenced_retraction_derivative(const ChartType& type, const Matrix& x) {
  constexpr double kCentralStep = 1e-5;
  constexpr double kForwardStep = 1e-6;
  const std::shared_ptr<const Chart> chart = type.make(identity_like(x), kEuclidean);
  const auto apply = [=](const Matrix& v) -> Matrix {
    const double h = kCentralStep / v.norm();
    return (chart->retract(x + h * v) - chart->retract(x - h * v)) / (2.0 * h);
  };
  const auto adjoint = [=](const Matrix& w) {
    const Matrix here = chart->retract(x);
    Matrix pulled = Matrix::Zero(x.rows(), x.cols());
    for (const Matrix& unit : tangent_basis({x.rows(), x.cols()})) {
      const Matrix change = chart->retract(x + kForwardStep * unit) - here;
      pulled += change.cwiseProduct(w).sum() / kForwardStep * unit;
    }
    return pulled;
  };
  return {x.rows(), x.cols(), tangent_at_identity, apply, adjoint};
}

/// Multiplies the part of a matrix that lies in the span of `point`.
Matrix scale_along(const Matrix& point, double factor, Matrix m) {
  add_product(m, point, transposed_product(point, m), factor - 1.0);
  return m;
}

/// For a chart with an adjoint, under the canonical metric on both sides.
Derivative canonical_retraction_derivative(const ChartType& type) {
  return [type, euclidean = retraction_derivative(type)](const Matrix& x) {
    const Matrix from = identity_like(x);
    const Matrix to = type.make(from, kEuclidean)->retract(x);
    const double weight = std::sqrt(kCanonical);
    LinearMap map = euclidean(x);
    map.apply = [=, apply = map.apply](const Matrix& v) {
      return scale_along(to, weight, apply(scale_along(from, 1.0 / weight, v)));
    };
    map.adjoint = [=, adjoint = map.adjoint](const Matrix& w) {
      return scale_along(from, 1.0 / weight, adjoint(scale_along(to, weight, w)));
    };
    return map;
  };
}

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
    probe.inputs.shape = every_shape;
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
  Probe probe{"distance-" + name, {{"xi", "eta"}, every_shape, draw, gap}, measure};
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
          .inputs = {{"tangent", "beta"}, every_shape, draw, beta},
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
                        {{"coordinates"}, every_shape, any_coordinates, spectral_norm},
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
