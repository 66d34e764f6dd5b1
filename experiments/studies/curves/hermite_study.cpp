#include "studies/curves/hermite_study.hpp"

#include <cmath>
#include <utility>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/polar.hpp"
#include "studies/chart_choice.hpp"
#include "studies/timing.hpp"

namespace stiefel::experiments {
namespace {

NamedDistances named_distances(const Matrix& from, const Matrix& to) {
  NamedDistances distances;
  for (std::size_t k = 0; k < distances.size(); ++k) {
    distances[k].undefined =
        why_undefined([&] { distances[k].value = distance(from, to, kNamedMetrics[k].beta); });
  }
  return distances;
}

/// Fills in the errors. The steps are the outer loop, so that each true point is computed once.
void measure_on_arc(const harness::Config& config, const std::vector<HermiteErrors*>& errors,
                    const Arc& arc, const harness::Workers& workers) {
  HermiteData data;
  const std::optional<Undefined> no_data = why_undefined([&] { data = arc.data(); });
  std::vector<HermiteCurve> interpolants(errors.size());
  workers.for_each("interpolants", errors.size(), [&](std::size_t m) {
    errors[m]->undefined =
        no_data ? no_data : why_undefined([&] { interpolants[m] = errors[m]->method->make(data); });
  });
  const auto failures = workers.map("errors", config.integer("steps") + 1, [&](std::size_t step) {
    Matrix truth;
    const auto no_truth = why_undefined(
        [&] { truth = arc.curve.point(arc.start + step_time(config, step, arc.length)); });
    std::vector<std::optional<Undefined>> failed(errors.size(), no_truth);
    for (std::size_t m = 0; m < errors.size() && !no_truth; ++m) {
      failed[m] = errors[m]->undefined ? std::nullopt : why_undefined([&] {
        const Matrix point = interpolants[m](step_time(config, step, 1.0));
        errors[m]->frobenius[static_cast<Index>(step)] = (point - truth).norm();
        if (!errors[m]->distances.empty()) {
          errors[m]->distances[step] = named_distances(truth, point);
        }
      });
    }
    return failed;
  });
  for (std::size_t m = 0; m < errors.size(); ++m) {
    for (std::size_t step = 0; step < failures.size() && !errors[m]->undefined; ++step) {
      errors[m]->undefined = failures[step][m];
    }
    if (errors[m]->undefined) {
      errors[m]->frobenius.fill(HUGE_VAL);
      errors[m]->distances.clear();
    }
  }
}

}  // namespace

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

HermiteData Arc::data() const {
  Jet first = curve.at(start, true);
  Jet last = curve.at(start + length, true);
  return {{std::move(first.value), std::move(last.value)},
          {length * first.slope, length * last.slope}};
}

NamedDistances Arc::distances_between_ends() const {
  NamedDistances distances;
  if (const auto no_ends = why_undefined(
          [&] { distances = named_distances(curve.point(start), curve.point(start + length)); })) {
    distances.fill({.undefined = no_ends});
  }
  return distances;
}

double step_time(const harness::Config& config, std::size_t step, double length) {
  return length * static_cast<double>(step) / config.real("steps");
}

CurveErrors hermite_errors(const harness::Config& config, std::span<const HermiteMethod> methods,
                           const Arc& arc, const harness::Workers& workers, bool with_distances) {
  const Index times = config.integer("steps") + 1;
  CurveErrors errors(methods.size());
  // The library's methods commute with rotations of ℝⁿ, so their errors are the same on the curve
  // in fewer rows. A plugin's need not.
  std::vector<HermiteErrors*> in_fewer_rows;
  std::vector<HermiteErrors*> in_all_rows;
  for (std::size_t m = 0; m < methods.size(); ++m) {
    errors[m] = {&methods[m], Vector(times)};
    errors[m].distances.resize(with_distances && methods[m].is_chosen ? times : 0);
    (arc.curve.in_fewer_rows && !methods[m].is_plugin ? in_fewer_rows : in_all_rows)
        .push_back(&errors[m]);
  }
  if (!in_fewer_rows.empty()) {
    const KnownCurve curve = arc.curve.in_fewer_rows();
    measure_on_arc(config, in_fewer_rows, {curve, arc.start, arc.length}, workers);
  }
  if (!in_all_rows.empty()) {
    measure_on_arc(config, in_all_rows, arc, workers);
  }
  return errors;
}

}  // namespace stiefel::experiments
