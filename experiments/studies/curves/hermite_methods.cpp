#include "studies/curves/hermite_methods.hpp"

#include <algorithm>

#include "plugins/plugins.hpp"
#include "stiefel/linalg/polar.hpp"
#include "studies/chart_choice.hpp"
#include "studies/timing.hpp"

namespace stiefel::experiments {
namespace {

bool has_interpolator(const harness::Config& config, const std::string& name) {
  return std::ranges::any_of(config.texts("interpolators"), [&](const std::string& chosen) {
    return chosen == "all" || chosen == name;
  });
}

InterpolatorType in_one_chart(const ChartType& type, double beta, Anchor anchor) {
  return {std::string(type.name), [&type, beta, anchor](const HermiteData& data) {
            const auto& [first, last] = data.points;
            return chart_interpolant(
                type.make(anchor == Anchor::start ? first : polar(first + last).orthonormal, beta),
                data);
          }};
}

}  // namespace

const char* anchor_name(Anchor anchor) { return anchor == Anchor::start ? "start" : "midpoint"; }

Anchor chosen_anchor(const harness::Config& config) {
  return config.text("anchor") == anchor_name(Anchor::start) ? Anchor::start : Anchor::midpoint;
}

harness::Key interpolators_key() {
  return harness::choice_key("interpolators", "chart",
                             {"all", "chart", "de-casteljau", "projection", "rational"},
                             "the interpolators to run, also those of the plugins; chart (the "
                             "paper's) and de-casteljau run in each of the charts")
      .list()
      .open();
}

HermiteMethods chart_methods(const harness::Config& config, Anchor anchor) {
  HermiteMethods methods;
  if (has_interpolator(config, "chart")) {
    for (const ChartType* type : chosen_charts(config)) {
      methods.push_back(in_one_chart(*type, config.real("beta"), anchor));
    }
  }
  return methods;
}

HermiteMethods hermite_methods(const harness::Config& config, bool is_guarded) {
  const double beta = config.real("beta");
  HermiteMethods methods;
  const auto offer = [&](const std::string& interpolator, const InterpolatorType& method) {
    if (has_interpolator(config, interpolator)) {
      methods.push_back(method);
    }
  };
  std::vector<const ChartType*> charts = chosen_charts(config);
  for (const ChartType*& type : charts) {
    type = is_guarded ? type : &unguarded(config, *type);
    offer("chart", in_one_chart(*type, beta, chosen_anchor(config)));
  }
  for (const ChartType* type : charts) {
    offer("de-casteljau",
          {"de-casteljau-" + std::string(type->name), [type, beta](const HermiteData& data) {
             return de_casteljau_interpolant(*type, data, beta);
           }});
  }
  offer("projection", {"projection", projection_interpolant});
  offer("rational", {"rational", rational_interpolant});
  const plugins::Plugins& loaded = plugins::Plugins::of(config);
  for (const InterpolatorType& type :
       is_guarded ? loaded.interpolators() : loaded.unguarded_interpolators()) {
    offer(type.name, type);
  }
  return methods;
}

}  // namespace stiefel::experiments
