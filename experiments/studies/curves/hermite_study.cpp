#include "studies/curves/hermite_study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "harness/statistics.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "studies/chart_choice.hpp"
#include "studies/report_table.hpp"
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
      const KnownCurve curve =
          chosen_curve(config, config.seed() + k, n, config.integer("p"), length);
      timing = time_stages([&, data = Arc{curve, 0.0, length}.data()] {
        return [interpolant = method.make(data)] { interpolant(0.4); };
      });
    });
  }
  return timing;
}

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

void validate_hermite(const harness::Config& config) {
  require_curve_columns(config, config.integer("p"));
  if (value_or(config, "curves", 1.0) > 1.0) {
    require_seeds_for_curves(config);
  }
  harness::require_shape(config);
  const std::vector<std::int64_t> sizes = config.integers("n");
  for (const std::int64_t n : sizes) {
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

double hermite_bytes(const harness::Config& config, int threads) {
  const double n = std::ranges::max(config.reals("n"));
  const double p = config.real("p");
  const double curves = value_or(config, "curves", 1.0);
  const double steps = config.real("steps");
  const auto sizes = static_cast<double>(config.texts("n").size());
  const auto methods = static_cast<double>(hermite_methods(config).size());
  const auto in_charts = static_cast<double>(chart_methods(config, Anchor::start).size());
  const double path = config.text("curve") == kPaperCurve ? 0.0 : 100.0;
  const double matrices = 20.0 + path + 4.0 * in_charts + 16.0 * (methods - in_charts);
  // Threads that share one curve each need about a third of its memory again.
  const double copies = std::max(std::min<double>(threads, curves), 1.0 + threads / 3.0);
  return 8.0 * copies * (matrices * n * p + 400.0 * p * p) +
         methods * (64.0 * curves * steps + sizes * (600.0 * curves + 3000.0 * steps));
}

}  // namespace

harness::Experiment hermite_experiment(harness::Experiment study, const std::string& default_steps,
                                       const char* file, const std::string& column) {
  const std::vector<harness::Key> shared = hermite_keys(default_steps);
  study.keys.insert(study.keys.begin(), shared.begin(), shared.end());
  study.validate = validate_hermite;
  study.memory = hermite_bytes;
  return with_timing(
      std::move(study), column == "median" ? "median Frobenius error" : "largest Frobenius error",
      [=](const harness::Config& config, const harness::Tables& tables, harness::Table& timings) {
        for (const std::int64_t n : config.integers("n")) {
          const harness::Table rows = tables.at(file).where("n", n);
          for (const InterpolatorType& method : hermite_methods(config, false)) {
            const auto error = largest_in_column(rows.where("method", method.name), column.c_str());
            const Timing timing = std::isfinite(error.value_or(HUGE_VAL))
                                      ? time_hermite_method(config, n, method)
                                      : Timing();
            timings.add_row(timing_row(n, config.integer("p"), method.name, timing, error));
          }
        }
      });
}

harness::Key curves_key() {
  return harness::integer_key("curves", "100", 1, 1'000'000,
                              "the number of curves, with the seeds seed, seed + 1, ...");
}

void require_seeds_for_curves(const harness::Config& config) {
  if (config.integer("seed") + config.integer("curves") - 1 >
      std::numeric_limits<std::uint32_t>::max()) {
    throw harness::SenselessCombination("seed + curves runs past the last seed, 4294967295");
  }
}

void add_rows(harness::Table& table, const harness::Row& before,
              const std::vector<harness::Row>& rows, const harness::Row& after) {
  for (harness::Row row : rows) {
    row.insert(row.begin(), before.begin(), before.end());
    row.insert(row.end(), after.begin(), after.end());
    table.add_row(std::move(row));
  }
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
  Sample first = curve.at(start, true);
  Sample last = curve.at(start + length, true);
  return {{std::move(first.point), std::move(last.point)},
          {length * first.derivative, length * last.derivative}};
}

double step_time(const harness::Config& config, std::size_t step, double length) {
  return length * static_cast<double>(step) / config.real("steps");
}

double HermiteErrors::largest() const { return undefined ? HUGE_VAL : std::ranges::max(frobenius); }

CurveErrors hermite_errors(const harness::Config& config, const HermiteMethods& methods,
                           const Arc& arc, const harness::Workers& workers, bool with_distances) {
  const auto times = static_cast<std::size_t>(config.integer("steps")) + 1;
  HermiteData data;
  const std::optional<Undefined> no_data = why_undefined([&] { data = arc.data(); });
  CurveErrors errors(methods.size());
  std::vector<HermiteCurve> interpolants(methods.size());
  workers.for_each("interpolants", methods.size(), [&](std::size_t m) {
    errors[m] = {
        methods[m].name, std::vector<double>(times),
        std::vector<NamedDistances>(with_distances ? times : 0),
        no_data ? no_data : why_undefined([&] { interpolants[m] = methods[m].make(data); })};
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
      errors[m] = {.method = methods[m].name, .undefined = errors[m].undefined};
    }
  }
  return errors;
}

CurveStudy::CurveStudy(const harness::Config& config, const Arc& arc,
                       const harness::Workers& workers, bool with_distances)
    : errors(hermite_errors(config, hermite_methods(config), arc, workers, with_distances)) {
  for (const Anchor anchor : kAnchors) {
    const HermiteMethods methods = chart_methods(config, anchor);
    anchored[anchor] = anchor == chosen_anchor(config)
                           ? CurveErrors(errors.begin(), errors.begin() + std::ssize(methods))
                           : hermite_errors(config, methods, arc, workers);
  }
  const auto no_ends = why_undefined([&] {
    ends = named_distances(arc.curve.point(arc.start), arc.curve.point(arc.start + arc.length));
  });
  const auto note = [&](const std::string& method, const std::string& quantity,
                        const std::optional<Undefined>& why) {
    if (why) {
      undefined.push_back({method, quantity, why->reason, why->message});
    }
  };
  for (std::size_t k = 0; k < ends.size(); ++k) {
    note("", fmt::format("{} distance between the end points", kNamedMetrics[k].name),
         no_ends ? no_ends : ends[k].undefined);
  }
  for (const HermiteErrors& own : errors) {
    note(own.method, "interpolant", own.undefined);
    for (std::size_t step = 0; step < own.distances.size(); ++step) {
      const std::string t = harness::format_number(step_time(config, step, arc.length));
      for (std::size_t k = 0; k < kNamedMetrics.size(); ++k) {
        note(own.method, fmt::format("error_{} at t = {}", kNamedMetrics[k].name, t),
             own.distances[step][k].undefined);
      }
    }
  }
}

std::map<std::string, double> largest_errors(const CurveErrors& errors) {
  std::map<std::string, double> largest;
  for (const HermiteErrors& own : errors) {
    largest[own.method] = own.largest();
  }
  return largest;
}

std::vector<harness::Column> summary_columns(std::vector<harness::Column> keys) {
  keys.insert(keys.end(), {{"method", harness::Meaning::key},
                           {"curves"},
                           {"undefined"},
                           error_column("q05"),
                           error_column("median").labelled("median error in the Frobenius norm"),
                           error_column("q95")});
  return keys;
}

std::vector<harness::Row> summary_rows(const Ensemble& curves) {
  std::vector<harness::Row> rows;
  for (std::size_t m = 0; !curves.empty() && m < curves.front().size(); ++m) {
    std::vector<double> largest(curves.size());
    std::ranges::transform(curves, largest.begin(),
                           [&](auto& curve) { return curve[m].largest(); });
    rows.push_back({curves.front()[m].method, curves.size(), std::ranges::count(largest, HUGE_VAL),
                    harness::quantile(largest, 0.05), harness::quantile(largest, 0.5),
                    harness::quantile(largest, 0.95)});
  }
  return rows;
}

}  // namespace stiefel::experiments
