// Figure 2: Hermite interpolation of the Q factor of a cubic matrix curve.

#include <algorithm>

#include "stiefel/geometry/logarithm.hpp"
#include "studies/chart_choice.hpp"
#include "studies/curves/figure_2.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/paper/hermite_reports.hpp"

namespace stiefel::experiments {
namespace {

std::vector<harness::TableSchema> hermite_qr_schemas() {
  using harness::Meaning;
  // At the two ends the error is that of a round trip through the chart.
  constexpr double kRoundTrip = 1e-10;
  const auto error = [](const char* name, const char* words) {
    return harness::Column{name, Meaning::fixed_error, kRoundTrip}.labelled(words);
  };
  const harness::Column frobenius = error("error_frobenius", "error in the Frobenius norm");
  return {{kHermiteErrorsFile,
           {{"n", Meaning::key},
            {"p", Meaning::key},
            {"seed", Meaning::key},
            {"method", Meaning::key},
            {"t", Meaning::key},
            frobenius,
            error("error_canonical", "error as a canonical distance"),
            error("error_euclidean", "error as a Euclidean distance")},
           {{"error_frobenius", {"n", "method"}, harness::SweepPlot::Summary::maximum, true}},
           {},
           false,
           kUndefinedFile},
          {kEndpointsFile,
           {{"n", Meaning::key},
            {"p", Meaning::key},
            {"seed", Meaning::key},
            {"metric", Meaning::key},
            harness::Column{"distance"}.labelled("distance between the samples"),
            harness::Column{"curve"}.added_later()},
           {{"distance", {"n", "metric"}}}},
          {kUndefinedFile,
           {{"n", Meaning::key},
            {"p", Meaning::key},
            {"seed", Meaning::key},
            {"method", Meaning::key},
            {"quantity", Meaning::key},
            {"reason"},
            {"message", Meaning::informative}}},
          {.file = kAnchorsFile,
           .columns = {{"n", Meaning::key},
                       {"p", Meaning::key},
                       {"seed", Meaning::key},
                       {"anchor", Meaning::key},
                       {"method", Meaning::key},
                       {"t", Meaning::key},
                       frobenius,
                       {"chosen"}},
           .may_be_absent = true},
          audit::claims_schema()};
}

struct MeasuredDistance {
  std::optional<double> value;
  std::optional<Undefined> undefined;
};

MeasuredDistance measure_distance(const Matrix& from, const Matrix& to, const NamedMetric& metric) {
  MeasuredDistance result;
  result.undefined = why_undefined([&] { result.value = distance(from, to, metric.beta); });
  return result;
}

struct StepErrors {
  double frobenius = 0.0;
  std::array<MeasuredDistance, kNamedMetrics.size()> distances;
  std::optional<Undefined> undefined;  // set if the interpolant has no point here
};

/// One curve: its tables' rows, and its test of the paper's remarks.
class CurveStudy {
 public:
  CurveStudy(const harness::Config& config, Index n, harness::Tables& tables)
      : config_(config),
        n_(n),
        p_(config.integer("p")),
        end_(config.real("interval")),
        curve_(config, config.seed(), n_, p_, end_),
        charts_(chosen_charts(config)),
        tables_(tables) {}

  void run(const harness::Workers& workers, audit::Claims& claims) {
    const std::string label = "hermite-qr, n = " + std::to_string(n_);
    std::vector<HermiteMethod> methods(charts_.size());
    std::array<MeasuredDistance, kNamedMetrics.size()> ends;
    workers.for_each(label + ", end points", ends.size() + methods.size(), [&](std::size_t task) {
      if (task < ends.size()) {
        ends[task].undefined = why_undefined([&] {
          ends[task].value =
              distance(curve_.point(0.0), curve_.point(end_), kNamedMetrics[task].beta);
        });
      } else {
        const std::size_t chart = task - ends.size();
        methods[chart] = hermite_method(curve_, *charts_[chart], config_.real("beta"), end_,
                                        chosen_anchor(config_));
      }
    });
    for (std::size_t metric = 0; metric < ends.size(); ++metric) {
      const std::string name = kNamedMetrics[metric].name;
      tables_.at(kEndpointsFile)
          .add_row({n_, p_, config_.seed(), name, ends[metric].value, config_.text("curve")});
      note("", name + " distance between the end points", ends[metric].undefined);
    }

    const auto times = static_cast<std::size_t>(config_.integer("steps")) + 1;
    const auto errors = workers.map(label + ", errors", times,
                                    [&](std::size_t step) { return errors_at(step, methods); });
    std::map<std::string_view, double> largest;
    for (std::size_t chart = 0; chart < charts_.size(); ++chart) {
      const std::string_view name = charts_[chart]->name;
      // A curve with a gap has no largest error, so the whole method is undefined.
      for (std::size_t step = 0; step < times && methods[chart].interpolant; ++step) {
        if (errors[step][chart].undefined) {
          methods[chart] = {std::nullopt, errors[step][chart].undefined};
        }
      }
      note(name, "interpolant", methods[chart].undefined);
      largest[name] = methods[chart].interpolant ? 0.0 : HUGE_VAL;
      for (std::size_t step = 0; step < times && methods[chart].interpolant; ++step) {
        add_errors(name, step, errors[step][chart]);
        largest[name] = std::max(largest[name], errors[step][chart].frobenius);
      }
    }
    // One step meets only the end points, where every method is exact. The paper's remarks
    // are on its own interval and anchor.
    const bool as_in_paper = end_ == QrCurve::kEnd && chosen_anchor(config_) == Anchor::start;
    check_ranking(claims, "largest Frobenius errors in Figure 2", n_, p_,
                  times > 2 && as_in_paper ? paper_methods(largest) : std::nullopt);
  }

  void compare_anchors(const harness::Workers& workers) {
    const auto errors = workers.map(
        "hermite-qr, n = " + std::to_string(n_) + ", anchors", kAnchors.size(),
        [&](std::size_t k) { return hermite_errors(config_, curve_, kAnchors[k], end_); });
    for (std::size_t k = 0; k < kAnchors.size(); ++k) {
      for (std::size_t chart = 0; chart < charts_.size(); ++chart) {
        const std::vector<double>& by_step = errors[k][chart].by_step;
        for (std::int64_t step = 0; step <= config_.integer("steps"); ++step) {
          tables_.at(kAnchorsFile)
              .add_row({n_, p_, config_.seed(), anchor_name(kAnchors[k]), charts_[chart]->name,
                        hermite_time(config_, step, end_),
                        by_step.empty() ? std::nullopt : std::optional(by_step[step]),
                        kAnchors[k] == chosen_anchor(config_) ? "yes" : "no"});
        }
      }
    }
  }

 private:
  std::vector<StepErrors> errors_at(std::size_t step,
                                    const std::vector<HermiteMethod>& methods) const {
    const double t = hermite_time(config_, step, end_);
    Matrix truth;
    const std::optional<Undefined> no_truth = why_undefined([&] { truth = curve_.point(t); });
    std::vector<StepErrors> errors(methods.size());
    for (std::size_t chart = 0; chart < methods.size(); ++chart) {
      if (const std::optional<Interpolant>& interpolant = methods[chart].interpolant) {
        Matrix point;
        errors[chart].undefined =
            no_truth ? no_truth : why_undefined([&] { point = interpolant->point(t); });
        if (errors[chart].undefined) {
          continue;
        }
        errors[chart].frobenius = (point - truth).norm();
        for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
          errors[chart].distances[metric] = measure_distance(truth, point, kNamedMetrics[metric]);
        }
      }
    }
    return errors;
  }

  void add_errors(std::string_view method, std::size_t step, const StepErrors& errors) {
    const double t = hermite_time(config_, step, end_);
    harness::Row row = {n_, p_, config_.seed(), method, t, errors.frobenius};
    for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
      row.emplace_back(errors.distances[metric].value);
      note(method,
           std::string("error_") + kNamedMetrics[metric].name +
               " at t = " + harness::format_number(t),
           errors.distances[metric].undefined);
    }
    tables_.at(kHermiteErrorsFile).add_row(std::move(row));
  }

  void note(std::string_view method, const std::string& quantity,
            const std::optional<Undefined>& undefined) {
    if (undefined) {
      tables_.at(kUndefinedFile)
          .add_row(
              {n_, p_, config_.seed(), method, quantity, undefined->reason, undefined->message});
    }
  }

  const harness::Config& config_;
  Index n_;
  Index p_;
  double end_;
  ChosenCurve curve_;
  std::vector<const ChartType*> charts_;
  harness::Tables& tables_;
};

harness::Results run_hermite_qr(const harness::Config& config, const harness::Workers& workers) {
  harness::Results results;
  for (const harness::TableSchema& schema : hermite_qr_schemas()) {
    results.tables[schema.file] = schema.empty_table();
  }
  audit::Claims claims;
  for (const std::int64_t n : config.integers("n")) {
    CurveStudy study(config, n, results.tables);
    study.run(workers, claims);
    study.compare_anchors(workers);
  }
  results.tables[audit::kClaimsFile] = claims_on_curve(config, claims);
  return results;
}

}  // namespace

harness::Experiment hermite_qr_experiment() {
  harness::Experiment experiment;
  experiment.name = "hermite-qr";
  experiment.summary =
      "Figure 2: the error of cubic Hermite interpolation of a curve of Q factors in each chart,\n"
      "and the distances between the curve's end points.";
  experiment.example = "--n 20 200 --p 10 --steps 20 --seed 1";
  experiment.keys = hermite_keys("50");
  experiment.keys.push_back(harness::real_key(
      "interval", "2", 1e-3, 10.0, "the step length: the curve is sampled at t = 0 and here"));
  experiment.validate = validate_hermite;
  experiment.memory = [](const harness::Config& config, int threads) {
    const std::vector<double> sizes = config.reals("n");
    const double n = *std::max_element(sizes.begin(), sizes.end());
    const auto curves = static_cast<double>(sizes.size() * chosen_charts(config).size());
    // The threads share the interpolants, and each needs about a third of that again. The
    // two anchors are compared side by side.
    return hermite_curve_bytes(config, n) * (2.0 + threads / 3.0) +
           3000.0 * curves * config.real("steps");
  };
  experiment.schemas = hermite_qr_schemas();
  experiment.run = run_hermite_qr;
  experiment.report = hermite_qr_report();
  return experiment;
}

}  // namespace stiefel::experiments
