#include "studies/curves/hermite_methods.hpp"

#include "plugins/plugins.hpp"
#include "stiefel/linalg/polar.hpp"
#include "studies/chart_choice.hpp"
#include "studies/timing.hpp"

namespace stiefel::experiments {

std::vector<HermiteMethod> hermite_methods(const harness::Config& config, HermiteMethods which) {
  const bool is_guarded = which != HermiteMethods::unguarded;
  const double beta = config.real("beta");
  std::vector<HermiteMethod> methods;
  const auto offer = [&](const std::string& interpolator, const HermiteMethod& method) {
    if (is_chosen(config, "interpolators", interpolator) &&
        (method.is_chosen || which == HermiteMethods::at_both_anchors)) {
      methods.push_back(method);
    }
  };
  std::vector<const ChartType*> charts = chosen_charts(config);
  for (const ChartType*& chart : charts) {
    chart = is_guarded ? chart : &unguarded(config, *chart);
  }
  for (const std::string anchor : {"start", "midpoint"}) {
    for (const ChartType* chart : charts) {
      const auto make = [=](const HermiteData& data) {
        const auto& [first, last] = data.points;
        return chart_interpolant(
            chart->make(anchor == "start" ? first : polar(first + last).orthonormal, beta), data);
      };
      offer("chart", {{std::string(chart->name), make},
                      plugins::is_plugin(*chart),
                      anchor,
                      anchor == config.text("anchor")});
    }
  }
  for (const ChartType* chart : charts) {
    const auto make = [=](const HermiteData& data) {
      return de_casteljau_interpolant(*chart, data, beta);
    };
    offer("de-casteljau",
          {{"de-casteljau-" + std::string(chart->name), make}, plugins::is_plugin(*chart)});
  }
  offer("projection", {{"projection", projection_interpolant}});
  offer("rational", {{"rational", rational_interpolant}});
  const plugins::Plugins& loaded = plugins::Plugins::of(config);
  for (const InterpolatorType& type :
       is_guarded ? loaded.interpolators() : loaded.unguarded_interpolators()) {
    offer(type.name, {type, true});
  }
  return methods;
}

}  // namespace stiefel::experiments
