#include "studies/curves/hermite_study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "harness/statistics.hpp"
#include "stiefel/geometry/logarithm.hpp"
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

/// The value of a key that only some of the studies have.
double value_or(const harness::Config& config, const std::string& key, double fallback) {
  return std::ranges::count(config.keys(), key, &harness::Key::name) > 0 ? config.real(key)
                                                                         : fallback;
}

Timing time_hermite_method(const harness::Config& config, Index n, const InterpolatorType& method) {
  const double length = value_or(config, "interval", QrCurve::kEnd);
  const auto curves = static_cast<std::uint32_t>(value_or(config, "curves", 1.0));
  Timing timing;
  for (std::uint32_t k = 0; k < curves && !timing.evaluation; ++k) {
    why_undefined([&] {
      const ChosenCurve curve(config, config.seed() + k, n, config.integer("p"), length);
      timing = time_stages([&, data = Arc{curve, 0.0, length}.data()] {
        return [interpolant = method.make(data)] { interpolant(0.4); };
      });
    });
  }
  return timing;
}

}  // namespace

std::vector<harness::Key> hermite_keys(const std::string& default_steps) {
  return {
      harness::integer_key("n", "80 800", 2, 1'000'000'000, "the rows of St(n,p); one or more")
          .list(),
      harness::integer_key("p", "40", 1, 1'000'000'000, "the columns of St(n,p)"),
      harness::integer_key(
          "steps", default_steps, 1, 1'000'000,
          "the equal steps between the two samples; errors are taken at their ends"),
      harness::real_key(
          "beta", "1", 0.1, 5.0,
          "the metric of riemann (RN) and the twisted charts: 1 Euclidean, 0.5 canonical"),
      charts_key(),
      interpolators_key(),
      harness::choice_key("anchor", "start", {"start", "midpoint"},
                          "where the interpolator chart is anchored: at the first sample, as in "
                          "the paper, or between the two samples"),
      curve_key()};
}

harness::Key curves_key() {
  return harness::integer_key("curves", "100", 1, 1'000'000,
                              "the number of curves, with the seeds seed, seed + 1, ...");
}

void validate_hermite(const harness::Config& config) {
  require_curve_columns(config, config.integer("p"));
  const std::vector<std::int64_t> sizes = config.integers("n");
  for (const std::int64_t n : sizes) {
    harness::require_shape(n, config.integer("p"));
    if (std::ranges::count(sizes, n) > 1) {
      throw harness::UsageError(fmt::format("n = {} is listed twice", n));
    }
  }
  const HermiteMethods methods = hermite_methods(config);
  for (const InterpolatorType& method : methods) {
    if (std::ranges::count(methods, method.name, &InterpolatorType::name) > 1) {
      throw harness::UsageError(fmt::format(
          "two methods are named '{}'; rename the plugin's, or leave one out", method.name));
    }
  }
}

void validate_ensemble(const harness::Config& config) {
  validate_hermite(config);
  require_seeds_for_curves(config);
}

void require_seeds_for_curves(const harness::Config& config) {
  if (config.integer("seed") + config.integer("curves") - 1 >
      std::numeric_limits<std::uint32_t>::max()) {
    throw harness::SenselessCombination("seed + curves runs past the last seed, 4294967295");
  }
}

double hermite_curve_bytes(const harness::Config& config) {
  const double n = std::ranges::max(config.reals("n"));
  const double p = config.real("p");
  const auto in_charts = static_cast<double>(chart_methods(config, Anchor::start).size());
  const double others = static_cast<double>(hermite_methods(config).size()) - in_charts;
  const double path = config.text("curve") == kPaperCurve ? 0.0 : 100.0;
  return 8.0 * ((20.0 + path + 4.0 * in_charts + 16.0 * others) * n * p + 400.0 * p * p);
}

double ensemble_bytes(const harness::Config& config, int threads) {
  const double curves = config.real("curves");
  const double steps = config.real("steps");
  const auto sizes = static_cast<double>(config.texts("n").size());
  const auto methods = static_cast<double>(hermite_methods(config).size());
  return std::min<double>(threads, curves) * hermite_curve_bytes(config) +
         methods * (32.0 * curves * steps + 600.0 * sizes * (curves + 3.0 * steps));
}

harness::Results empty_results(const std::vector<harness::TableSchema>& schemas) {
  harness::Results results;
  for (const harness::TableSchema& schema : schemas) {
    results.tables[schema.file] = schema.empty_table();
  }
  return results;
}

harness::Column error_column(const char* name) {
  return {name, harness::Meaning::fixed_error, 1e-10};
}

harness::TableSchema undefined_schema(const char* file, const char* seed) {
  using enum harness::Meaning;
  return {file,
          {{"n", key},
           {"p", key},
           {seed, key},
           {"method", key},
           {"quantity", key},
           {"reason"},
           {"message", informative}}};
}

HermiteData Arc::data() const {
  Jet first = curve.jet(start);
  Jet last = curve.jet(start + length);
  return {{std::move(first.value), std::move(last.value)},
          {length * first.slope, length * last.slope}};
}

double step_time(const harness::Config& config, std::size_t step, double length) {
  return length * static_cast<double>(step) / config.real("steps");
}

NamedDistances end_distances(const Arc& arc) {
  NamedDistances distances;
  const std::optional<Undefined> no_curve = why_undefined([&] {
    distances =
        named_distances(arc.curve.point(arc.start), arc.curve.point(arc.start + arc.length));
  });
  if (no_curve) {
    distances.fill({std::nullopt, no_curve});
  }
  return distances;
}

double HermiteErrors::largest() const { return undefined ? HUGE_VAL : std::ranges::max(frobenius); }

std::vector<HermiteErrors> hermite_errors(const harness::Config& config,
                                          const HermiteMethods& methods, const Arc& arc,
                                          const harness::Workers& workers, bool with_distances) {
  const auto times = static_cast<std::size_t>(config.integer("steps")) + 1;
  HermiteData data;
  const std::optional<Undefined> no_data = why_undefined([&] { data = arc.data(); });
  std::vector<HermiteErrors> errors(
      methods.size(),
      {std::vector<double>(times), std::vector<NamedDistances>(with_distances ? times : 0)});
  std::vector<HermiteCurve> interpolants(methods.size());
  workers.for_each("interpolants", methods.size(), [&](std::size_t m) {
    errors[m].undefined =
        no_data ? no_data : why_undefined([&] { interpolants[m] = methods[m].make(data); });
  });
  const auto failures = workers.map("errors", times, [&](std::size_t step) {
    Matrix truth;
    const auto no_truth = why_undefined(
        [&] { truth = arc.curve.point(arc.start + step_time(config, step, arc.length)); });
    std::vector<std::optional<Undefined>> failed(methods.size(), no_truth);
    for (std::size_t m = 0; m < methods.size() && !no_truth; ++m) {
      failed[m] = errors[m].undefined ? std::nullopt : why_undefined([&] {
        const Matrix point = interpolants[m](step_time(config, step, 1.0));
        errors[m].frobenius[step] = (point - truth).norm();
        if (with_distances) {
          errors[m].distances[step] = named_distances(truth, point);
        }
      });
    }
    return failed;
  });
  for (std::size_t m = 0; m < methods.size(); ++m) {
    for (std::size_t step = 0; step < times && !errors[m].undefined; ++step) {
      errors[m].undefined = failures[step][m];
    }
    if (errors[m].undefined) {
      errors[m] = {.undefined = errors[m].undefined};
    }
  }
  return errors;
}

std::vector<harness::Column> summary_columns(std::vector<harness::Column> keys) {
  keys.insert(keys.end(), {{"curves"},
                           {"undefined"},
                           error_column("q05"),
                           error_column("median").labelled("median error in the Frobenius norm"),
                           error_column("q95")});
  return keys;
}

harness::Row with_band(harness::Row row, const std::vector<double>& values) {
  for (const double share : {0.05, 0.5, 0.95}) {
    row.emplace_back(harness::quantile(values, share));
  }
  return row;
}

harness::Row summary_row(harness::Row keys, const std::vector<double>& largest) {
  keys.insert(keys.end(), {largest.size(), std::ranges::count(largest, HUGE_VAL)});
  return with_band(std::move(keys), largest);
}

harness::Experiment with_hermite_timing(harness::Experiment experiment, const char* file,
                                        const char* column, const std::string& error_label) {
  return with_timing(
      std::move(experiment), error_label,
      [=](const harness::Config& config, const harness::Tables& tables, harness::Table& timings) {
        for (const std::int64_t n : config.integers("n")) {
          const harness::Table rows = tables.at(file).where("n", n);
          for (const InterpolatorType& method : hermite_methods(config, false)) {
            const auto error = largest_in_column(rows.where("method", method.name), column);
            const Timing timing = std::isfinite(error.value_or(HUGE_VAL))
                                      ? time_hermite_method(config, n, method)
                                      : Timing();
            timings.add_row(timing_row(n, config.integer("p"), method.name, timing, error));
          }
        }
      });
}

std::optional<double> largest_in_column(const harness::Table& table, const char* column) {
  std::optional<double> largest;
  for (std::size_t row = 0; row < table.size(); ++row) {
    largest = std::max(largest, table.optional_number(row, column));
  }
  return largest;
}

}  // namespace stiefel::experiments
