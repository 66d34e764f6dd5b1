// The order of the interpolators that do not work in a single chart.

#include <algorithm>
#include <cmath>
#include <vector>

#include "plugins/plugins.hpp"
#include "studies/audit/convergence/orders.hpp"
#include "studies/curves/hermite_study.hpp"

namespace stiefel::audit {
namespace {

struct AuditedInterpolator {
  InterpolatorType type;
  std::string_view chart;  ///< empty if it needs none
  std::string claim;       ///< empty for a plugin's, whose order is only reported
};

/// A wrong derivative can cancel at the middle of an arc, so two more points are measured.
double error_on_arc(const InterpolatorType& type, const experiments::KnownCurve& curve,
                    double length) {
  const experiments::Arc arc{curve, 1.0 - 0.5 * length, length};
  const HermiteCurve interpolant = type.make(arc.data());
  double largest = 0.0;
  for (const double t : {0.25, 0.5, 0.75}) {
    largest = std::max(largest, (interpolant(t) - curve.point(arc.start + t * length)).norm());
  }
  return largest;
}

/// The arc is halved until the slope settles. On square matrices the curve can jump to the other
/// component, so an arc without an interpolant is halved too.
FittedOrder interpolator_order(const InterpolatorType& type, const experiments::KnownCurve& curve) {
  constexpr int kMostHalvings = 7;
  std::vector<double> errors;
  for (int halvings = 0; halvings <= kMostHalvings; ++halvings) {
    const double length = std::ldexp(0.25, -halvings);
    if (experiments::why_undefined([&] { errors.push_back(error_on_arc(type, curve, length)); })) {
      errors.clear();
    }
    if (errors.size() >= 3 && (fit_order(errors).settled || !fit_order(errors).order)) {
      break;
    }
  }
  // A failure counts as settled and has no order, which makes the claim inconclusive.
  return errors.size() < 3 ? FittedOrder{std::nullopt, true} : fit_order(errors);
}

}  // namespace

void audit_interpolator_orders(std::span<const ChartType> types,
                               std::span<const InterpolatorType> of_plugins,
                               const Workload& workload, const harness::Workers& workers,
                               Claims& claims, harness::Tables& tables) {
  constexpr const char* kClaim = "interpolator-order";
  std::vector<AuditedInterpolator> all = {{{"projection", projection_interpolant}, "", kClaim},
                                          {{"rational", rational_interpolant}, "", kClaim}};
  for (const ChartType& type : types) {
    const auto make = [&](const HermiteData& data) { return de_casteljau_interpolant(type, data); };
    all.push_back({{"de-casteljau", make}, type.name, plugins::is_plugin(type) ? "" : kClaim});
  }
  for (const InterpolatorType& type : of_plugins) {
    all.push_back({type, "", ""});
  }
  const std::vector<Trial> trials = plan_trials(workload);
  const auto fits = workers.map("interpolators", trials.size() * all.size(), [&](std::size_t k) {
    const auto& [shape, index] = trials[k / all.size()];
    const double draw = workload.stream("interpolator", shape, index).uniform();
    const auto seed = static_cast<std::uint32_t>(std::ldexp(draw, 32));
    return interpolator_order(all[k % all.size()].type,
                              experiments::known_curve("qr", seed, shape.n, shape.p));
  });
  for (std::size_t k = 0; k < fits.size(); ++k) {
    const auto& [type, chart, claim] = all[k % all.size()];
    record_order(claim, type.name, chart.empty() ? "none" : chart, trials[k / all.size()], fits[k],
                 Relation::at_least, 4.0, claims, tables);
  }
}

}  // namespace stiefel::audit
