#include "plugins/record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "plugins/failure.hpp"
#include "plugins/plugins.hpp"
#include "plugins/python_plugin.hpp"
#include "plugins/stalls.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/invariants.hpp"

namespace stiefel::plugins {
namespace {

harness::TableSchema record_schema() {
  using enum harness::Meaning;
  return {.file = kPluginsFile,
          .columns = {{"kind", key},
                      {"name", key},
                      {"check", key},
                      {"outcome", verdict},
                      {"detail", informative}},
          .is_retired =
              [](const harness::Table& table, std::size_t row) {
                return table.text(row, "outcome") != "holds";  // A fixed failure leaves no row.
              },
          .may_be_absent = true};
}

bool has_key(const harness::Config& config, const std::string& name) {
  return std::ranges::count(config.keys(), name, &harness::Key::name) > 0;
}

bool names(const harness::Config& config, const std::string& key, std::string_view name) {
  return has_key(config, key) && std::ranges::count(config.texts(key), name) > 0;
}

void add_chart_checks(const PluginChart& chart, bool interpolates, harness::Table& record) {
  const ChartType type = guarded(chart, Scrutiny::lenient);
  const auto add = [&](const std::string& check, const char* outcome, const std::string& detail) {
    record.add_row({"chart", type.name, check, outcome, detail});
  };
  if (chart.missing.retract_derivative) {
    add("retract_derivative", kDifferenced, "");
  }
  if (chart.missing.inverse_derivative) {
    add("inverse_derivative", kDifferenced, "");
  }
  Random random(0);
  const InvariantOptions options{
      .length = 0.5 * std::min(1.0, type.sharp_bounds.radius.value_or(1.0)),
      .second_order_beta = type.second_order_beta};
  const auto anchored =
      type.make(random_point(random, 8, 3), type.second_order_beta.value_or(kEuclidean));
  const std::vector<Invariant> invariants = check_invariants(*anchored, options);
  const auto needs_missing_map = [](const Invariant& invariant) {
    return invariant.exception.ends_with(NotImplemented::kWords);
  };
  const bool lacks_map = std::ranges::any_of(invariants, needs_missing_map);
  if (lacks_map && interpolates) {
    fmt::print(stderr, "warning: {} has no inverse, so it cannot interpolate\n", type.name);
  }
  for (const Invariant& invariant : invariants) {
    const bool is_moot = needs_missing_map(invariant) || (lacks_map && invariant.name == "margin");
    if (!invariant.holds() && invariant.exception.empty()) {
      chart.failed_invariants.insert(invariant.name);
    }
    add("invariant " + invariant.name,
        invariant.holds() ? "holds"
        : is_moot         ? "not implemented"
                          : kFailed,
        is_moot ? ""
        : invariant.exception.empty()
            ? fmt::format("{}: off by {:.1e}, of {:.0e} allowed", invariant.statement,
                          invariant.error, invariant.tolerance)
            : invariant.exception);
  }
}

/// Whether it has the given points and derivatives at t = 0 and t = 1.
void add_interpolator_checks(const InterpolatorType& type, harness::Table& record) {
  constexpr double kStep = 1e-4;
  Random random(0);
  const Matrix first = random_point(random, 8, 3);
  const Matrix last = project_to_manifold(first + random_tangent(random, first, 0.3));
  const HermiteData data{{first, last},
                         {random_tangent(random, first, 0.3), random_tangent(random, last, 0.3)}};
  for (const bool of_derivatives : {false, true}) {
    double gap = 0.0;
    std::string detail;
    try {
      const HermiteCurve curve = type.make(data);
      for (const int end : {0, 1}) {
        const double h = end == 0 ? kStep : -kStep;
        const Matrix slope = (4 * curve(end + h) - curve(end + 2 * h) - 3 * curve(end)) / (2 * h);
        gap += of_derivatives ? (slope - data.derivatives[end]).norm()
                              : (curve(end) - data.points[end]).norm();
      }
      detail = fmt::format("at t = 0 and t = 1 they are {:.1e} from those that it was given", gap);
    } catch (const Error& error) {
      gap = HUGE_VAL;
      detail = error.what();
    }
    record.add_row({"interpolator", type.name,
                    of_derivatives ? "invariant derivatives" : "invariant points",
                    gap <= (of_derivatives ? 1e-5 : 1e-8) ? "holds" : kFailed, detail});
  }
}

harness::Table describe_plugins(const Plugins& plugins, const harness::Config& config) {
  harness::Table record = record_schema().empty_table();
  for (const PluginChart& chart : plugins.charts()) {
    if (!has_key(config, "charts") || names(config, "charts", "all") ||
        names(config, "charts", chart.unguarded.name)) {
      add_chart_checks(chart, has_key(config, "interpolators"), record);
    }
  }
  for (const CurveType& curve : plugins.unguarded_curves()) {
    if (!curve.derivative &&
        (names(config, "curve", curve.name) || names(config, "curves", curve.name))) {
      record.add_row({"curve", curve.name, "derivative", kDifferenced, ""});
    }
  }
  for (const InterpolatorType& type : plugins.interpolators()) {
    if (names(config, "interpolators", "all") || names(config, "interpolators", type.name)) {
      add_interpolator_checks(type, record);
    }
  }
  take_failures();  // Discard these: the invariants report their own.
  return record;
}

void add_failures(const Plugins& plugins, harness::Table& record) {
  for (const auto& [call, tally] : take_failures()) {
    const auto& [name, method] = call;
    for (const char* kind : {"chart", "curve", "interpolator"}) {
      if (std::ranges::count(plugins.names(kind), name) > 0) {
        record.add_row({kind, name, "calls of " + method, kFailed,
                        fmt::format("{} of them, such as: {}", tally.calls, tally.message)});
      }
    }
  }
}

/// The first failure of each chart and curve.
void warn_of_failures(const harness::Table& record) {
  const harness::Table failed = record.where("outcome", kFailed);
  for (const std::string& name : failed.distinct("name")) {
    const harness::Table rows = failed.where("name", name);
    fmt::print(
        stderr, "warning: {}: failed {}: {}{}\n", name, rows.text(0, "check"),
        rows.text(0, "detail"),
        rows.size() > 1 ? fmt::format("; {} has {} more", kPluginsFile, rows.size() - 1) : "");
  }
}

/// Watches the plugins during a run, and has them finish their files when it ends. The runs of a
/// sweep are forked processes, which exit without the usual cleanup.
struct RunScope {
  ~RunScope() {
    stop_python_workers();
    std::fflush(nullptr);
  }

  std::jthread watch = watch_for_stalls();
};

}  // namespace

harness::Experiment taking_plugins(harness::Experiment experiment) {
  experiment.keys.push_back(plugins_key());
  experiment.schemas.push_back(record_schema());
  experiment.validate = [validate = experiment.validate](const harness::Config& config) {
    const Plugins& plugins = Plugins::of(config);
    for (const harness::Key& key : config.keys()) {
      for (const std::string kind : {"chart", "curve", "interpolator"}) {
        if (key.is_open && key.name.starts_with(kind)) {
          config.require_among(key.name, plugins.names(kind));
        }
      }
    }
    if (validate) {
      validate(config);
    }
  };
  experiment.default_parameters = [](const harness::Config& config) {
    return Plugins::of(config).default_parameters();
  };
  experiment.run = [run = experiment.run](const harness::Config& config,
                                          const harness::Workers& workers) {
    const Plugins& plugins = Plugins::of(config);
    const RunScope scope;
    plugins.require_unchanged();
    harness::Table record = describe_plugins(plugins, config);
    harness::Results results = run(config, workers);
    plugins.require_unchanged();
    for (const auto& [file, hash] : undeclared_files(config.texts(kPluginsKey))) {
      results.inputs[kPluginsKey][file] = hash;
    }
    add_failures(plugins, record);
    warn_of_failures(record);
    results.tables[kPluginsFile] = std::move(record);
    return results;
  };
  return experiment;
}

std::vector<std::string> recorded_charts(const harness::Table& record) {
  return record.where("kind", "chart").distinct("name");
}

}  // namespace stiefel::plugins
