#include "studies/audit/convergence/orders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <set>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/interpolation/interpolant.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "stiefel/retractions/error_bounds.hpp"
#include "studies/audit/search/helix.hpp"
#include "studies/claims/catalogue.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/rows.hpp"

namespace stiefel::audit {
namespace {

using experiments::KnownCurve;
using experiments::why_undefined;

/// The fraction by which a fitted order may miss the true one: terms of higher order bend the fit.
constexpr double kOrderAllowance = 0.03;

/// The error is measured at t = 0, between nodes at ∓h/2 for each of these h.
constexpr std::array kNodeSpacings = {1.0, 0.5, 0.25, 0.125, 0.0625};

/// The anchor is no node, so that the chart is not an isometry where the error is measured.
constexpr double kAnchorTime = -0.7;

/// One random sample on one shape, in one chart.
struct Trial {
  const Workload& workload;
  Shape shape;
  std::size_t index = 0;
  std::string_view chart;
  Evidence& evidence;

  /// Every chart gets the same numbers.
  Random stream(std::string_view work) const { return workload.stream(work, shape, index); }

  void add_row(const char* file, const std::string& method, const harness::Row& cells) const {
    evidence.add_row(file, joined({method, chart, shape.n, shape.p, index}, cells));
  }

  /// Adds a row to orders.csv, and judges it if it is settled and a claim expects an order.
  void add_order(const std::string& method, const FittedOrder& fit, const std::string& claim,
                 std::optional<double> expected, Relation relation = Relation::at_least) const {
    add_row(kOrdersFile, method, {claim, fit.order, fit.settled ? "yes" : "no", expected});
    const std::string quantity =
        fmt::format("order of {}, {} (fitted to {:g}%)", method, chart, 100.0 * kOrderAllowance);
    evidence.judge({claim, quantity, relation, kOrderAllowance}, fit.order,
                   fit.settled ? expected : std::nullopt);
  }
};

/// The geodesics of two metrics part as t²‖BA‖. For p = 1 or p = n that term vanishes, and where it
/// is small it does not show above the next.
bool metrics_differ(const Matrix& anchor, const Matrix& tangent) {
  constexpr double kVisibleCoupling = 0.15;
  const Matrix a = transposed_product(anchor, tangent);
  return product(tangent - product(anchor, a), a).norm() >= kVisibleCoupling * tangent.norm();
}

FittedOrder order_of_gap(const Chart& chart, const Matrix& tangent, double beta,
                         const std::string& method, const Trial& trial) {
  std::vector<double> errors;  // since a plugin's retraction last failed
  for (int halving = 0; halving <= 7; ++halving) {
    const double t = std::ldexp(1.0, -halving);
    const Matrix end = exponential(chart.anchor(), t * tangent, beta);
    if (why_undefined([&] { errors.push_back((chart.retract(t * tangent) - end).norm()); })) {
      errors.clear();
    }
    trial.add_row(kRetractionErrorsFile, method,
                  {t, errors.empty() ? harness::Cell() : errors.back()});
  }
  // An error of high order reaches rounding before the last step.
  constexpr double kWellAboveRounding = 1e-9;
  while (errors.size() > 3 && errors.back() < kWellAboveRounding) {
    errors.pop_back();
  }
  return fit_order(errors);
}

/// Against the Exp of several metrics. `order` is the one that it has under its own.
void audit_retraction(const ChartType& type, int order, const Trial& trial) {
  Random random = trial.stream("retraction");
  const Matrix anchor = random_point(random, trial.shape.n, trial.shape.p);
  Matrix tangent = random_tangent(random, anchor);
  tangent /= spectral_norm(tangent);
  const std::string claim = !paper_claims(type.name).lipschitz.empty() ? "second-order"
                            : is_twisted(type)                         ? "twisted-order"
                            : is_fourth_order(type)                    ? "fourth-order"
                                                                       : "";
  const bool is_plugin = plugins::is_plugin(type);
  for (const double beta : std::set<double, std::greater<>>{
           kEuclidean, kCanonical, type.second_order_beta.value_or(kEuclidean)}) {
    const std::string method = beta == kEuclidean   ? "exp-euclidean"
                               : beta == kCanonical ? "exp-canonical"
                                                    : "exp-beta-" + harness::format_number(beta);
    const FittedOrder fit = order_of_gap(*type.make(anchor, beta), tangent, beta, method, trial);
    if (type.second_order_beta == beta || is_twisted(type) || is_fourth_order(type)) {
      trial.add_order(method, fit, is_plugin ? "declared-order" : claim, order + 1);
    } else {
      const bool is_known = type.second_order_beta && !is_plugin && metrics_differ(anchor, tangent);
      trial.add_order(method, fit, claim, is_known ? std::optional(2.0) : std::nullopt,
                      Relation::equals);
    }
  }
}

/// qf(U + tN₁ + t²N₂ + t³N₃), with each Nₖ random and of 2-norm ½, so of full rank for |t| ≤ 0.7.
KnownCurve random_cubic_curve(Shape shape, Random random) {
  Matrix terms = random_point(random, shape.n, shape.p).replicate(1, 4);
  for (Index k = 1; k < 4; ++k) {
    const Matrix term = random.normal(shape.n, shape.p);
    terms.middleCols(k * shape.p, shape.p) = 0.5 / spectral_norm(term) * term;
  }
  return experiments::qr_factor_curve(terms);
}

/// Interpolation in the chart, against the bounds from the error in the coordinates.
/// `as_printed` takes the data of the first node in place of the second's, as the paper does.
void audit_scheme(const ChartType& type, const NamedScheme& method, bool as_printed,
                  const Trial& trial) {
  const KnownCurve curve = random_cubic_curve(trial.shape, trial.stream("curve"));
  const std::shared_ptr<const Chart> chart = type.make(curve.point(kAnchorTime), kEuclidean);
  const Matrix truth = curve.point(0.0);
  const std::string claim = as_printed                                  ? "erratum-hermite-formula"
                            : !paper_claims(type.name).distance.empty() ? "corollary-3.7"
                                                                        : "";
  std::vector<double> errors;
  const auto measure = [&](double h) {
    const Jet first = curve.at(-0.5 * h, true);
    const Jet second = as_printed ? first : curve.at(0.5 * h, true);
    const std::vector<Sample> nodes{{-0.5 * h, first.value, first.slope},
                                    {0.5 * h, second.value, second.slope}};
    const Matrix middle = Interpolant(chart, method.scheme, nodes).coordinates(0.0);
    const double gap = (middle - chart->inverse(truth)).norm();
    const double error = errors.emplace_back(distance(truth, chart->retract(middle)));
    const Bound bound = distance_bound(type, gap);
    trial.add_row(kInterpolationErrorsFile, method.name,
                  {h, claim, gap, error, bound.paper, bound.sharp});

    // Both sides are divided by the error in the coordinates, so that they have order 1.
    const auto quantity = fmt::format("dist_E(F, F̃) / ‖X − X̃‖_F, {}, {}", method.name, type.name);
    for (const auto& [id, limit] : {std::pair(claim, bound.paper),
                                    std::pair(claim_about(type, "sharp-distance"), bound.sharp)}) {
      if (!as_printed && limit && std::max(error, *limit) >= kJudgedDistance) {
        trial.evidence.judge({id, quantity, Relation::at_most, kDistanceAllowance}, error / gap,
                             *limit / gap);
      }
    }
  };
  if (why_undefined([&] { std::ranges::for_each(kNodeSpacings, measure); })) {
    errors.clear();
  }
  trial.add_order(method.name, fit_order(errors), claim, method.scheme == Scheme::linear ? 2 : 4);
}

/// The same on a helix, against the bound from the curve's derivatives.
void audit_curve_bound(const ChartType& type, const Trial& trial) {
  const auto [n, p] = trial.shape;
  if (!inverse_condition_bound(type, 0.0)) {
    return;
  }
  Random random = trial.stream("helix");
  Parameters parameters(random, Parameters::Use::sample);
  // K is n×n, so the curve stays in the first 3p rows, and the zeros below them are left out.
  const Helix helix = draw_helix({std::min(n, 3 * p), p}, parameters);
  for (const NamedScheme& method : kBoundedSchemes) {
    const Part part{
        "interpolation-bound",
        fmt::format("{} error on random helices, h from 1/16 to 1, {}", method.name, type.name),
        Relation::at_most, kDistanceAllowance};
    for (const double h : kNodeSpacings) {
      const std::optional<double> bound = helix.error_bound(type, method.scheme, h);
      std::optional<double> error;
      why_undefined([&] { error = helix.interpolation_error(type, method.scheme, h); });
      trial.add_row(kCurveBoundsFile, method.name, {h, part.claim, error, bound});
      trial.evidence.judge(part, error,
                           std::max(bound, error) >= kJudgedDistance ? bound : std::nullopt);
    }
  }
}

/// A wrong derivative can cancel at the middle of an arc, so two more points are measured.
double error_on_arc(const InterpolatorType& type, const KnownCurve& curve, double length) {
  const experiments::Arc arc{curve, 1.0 - 0.5 * length, length};
  const HermiteCurve interpolant = type.make(arc.data());
  double largest = 0.0;
  for (const double t : {0.25, 0.5, 0.75}) {
    largest = std::max(largest, (interpolant(t) - curve.point(arc.start + t * length)).norm());
  }
  return largest;
}

/// For an interpolator that does not work in a single chart. A plugin's order is only reported.
void audit_interpolator(const InterpolatorType& type, bool is_plugin, const Trial& trial) {
  const auto seed =
      static_cast<std::uint32_t>(std::ldexp(trial.stream("interpolator").uniform(), 32));
  const auto curve = experiments::known_curve("qr", seed, trial.shape.n, trial.shape.p);
  // The arc is halved until the slope settles. On square matrices the curve can jump to the other
  // component, so an arc without an interpolant is halved too.
  std::vector<double> errors;
  for (int halvings = 0; halvings <= 7; ++halvings) {
    const double length = std::ldexp(0.25, -halvings);
    if (why_undefined([&] { errors.push_back(error_on_arc(type, curve, length)); })) {
      errors.clear();
    }
    if (errors.size() >= 3 && (fit_order(errors).settled || !fit_order(errors).order)) {
      break;
    }
  }
  trial.add_order(std::string(type.name), fit_order(errors), is_plugin ? "" : "interpolator-order",
                  4.0);
}

void audit_chart(const ChartType& type, const plugins::Plugins& loaded, const Trial& trial) {
  int order = is_fourth_order(type) ? 4 : 2;
  for (const plugins::PluginChart& chart : loaded.charts()) {
    order = chart.unguarded.name == type.name ? chart.order : order;
  }
  if (!type.follows_metric) {
    audit_retraction(type, order, trial);
  }
  for (const NamedScheme& method : kBoundedSchemes) {
    audit_scheme(type, method, false, trial);
  }
  if (type.name == "cayley") {  // one chart shows the misprint
    audit_scheme(type, {"hermite-as-printed", Scheme::hermite}, true, trial);
  }
  audit_curve_bound(type, trial);
  const auto make = [&](const HermiteData& data) { return de_casteljau_interpolant(type, data); };
  audit_interpolator({"de-casteljau", make}, plugins::is_plugin(type), trial);
}

}  // namespace

FittedOrder fit_order(std::span<const double> errors) {
  constexpr double kRoundingLevel = 1e-11;
  if (errors.size() < 3) {
    return {std::nullopt, true};
  }
  const std::span<const double> last = errors.last(3);
  if (std::ranges::min(last) < kRoundingLevel) {
    return {};
  }
  const double coarse = std::log2(last[0] / last[1]);
  const double fine = std::log2(last[1] / last[2]);
  const double order = 0.5 * (coarse + fine);
  return {order, std::abs(coarse - fine) <= 0.5 * kOrderAllowance * std::max(order, 1.0)};
}

Evidence audit_orders(std::span<const ChartType> types, const plugins::Plugins& loaded,
                      const Workload& workload, const harness::Workers& workers) {
  // Each sample has one task for every chart, and one more for the interpolators that need none.
  const std::vector<Shape> shapes = workload.shapes();
  const std::size_t tasks = types.size() + 1;
  const auto run_task = [&](std::size_t k, Evidence& found) {
    const std::size_t sample = k / tasks;
    Trial trial{workload, shapes[sample / workload.samples], sample % workload.samples, "none",
                found};
    if (k % tasks < types.size()) {
      trial.chart = types[k % tasks].name;
      audit_chart(types[k % tasks], loaded, trial);
      return;
    }
    audit_interpolator({"projection", projection_interpolant}, false, trial);
    audit_interpolator({"rational", rational_interpolant}, false, trial);
    for (const InterpolatorType& type : loaded.interpolators()) {
      audit_interpolator(type, true, trial);
    }
  };
  Evidence evidence;
  evidence.gather(workers, "orders", shapes.size() * workload.samples * tasks, run_task);
  return evidence;
}

}  // namespace stiefel::audit
