#include "studies/curves/hermite_study.hpp"

#include <algorithm>
#include <limits>

#include "stiefel/linalg/polar.hpp"
#include "studies/chart_choice.hpp"

namespace stiefel::experiments {

const char* anchor_name(Anchor anchor) { return anchor == Anchor::start ? "start" : "midpoint"; }

Anchor chosen_anchor(const harness::Config& config) {
  return config.text("anchor") == anchor_name(Anchor::start) ? Anchor::start : Anchor::midpoint;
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
      harness::choice_key(
          "anchor", "start", {"start", "midpoint"},
          "where the charts are anchored: at Q(0), as in the paper, or between the two samples"),
      curve_key()};
}

void validate_hermite(const harness::Config& config) {
  require_curve_columns(config, config.integer("p"));
  const std::vector<std::int64_t> sizes = config.integers("n");
  for (const std::int64_t n : sizes) {
    harness::require_shape(n, config.integer("p"));
    if (std::count(sizes.begin(), sizes.end(), n) > 1) {
      throw harness::UsageError("n = " + std::to_string(n) + " is listed twice");
    }
  }
}

void require_seeds_for_curves(const harness::Config& config) {
  if (config.integer("seed") + config.integer("curves") - 1 >
      std::numeric_limits<std::uint32_t>::max()) {
    throw harness::SenselessCombination("seed + curves runs past the last seed, 4294967295");
  }
}

double hermite_curve_bytes(const harness::Config& config, double n) {
  const double p = config.real("p");
  const auto charts = static_cast<double>(chosen_charts(config).size());
  const double path = config.text("curve") == kPaperCurve ? 0.0 : 100.0;
  return 8.0 * ((16.0 + path + 4.0 * charts) * n * p + 400.0 * p * p);
}

double hermite_time(const harness::Config& config, std::size_t step, double end) {
  return end * static_cast<double>(step) / config.real("steps");
}

HermiteMethod hermite_method(const ChosenCurve& curve, const ChartType& type, double beta,
                             double end, Anchor anchor) {
  HermiteMethod method;
  method.undefined = why_undefined([&] {
    std::vector<Sample> samples;
    for (const double t : {0.0, end}) {
      Jet jet = curve.jet(t);
      samples.emplace_back(t, std::move(jet.value), std::move(jet.slope));
    }
    const Matrix& start = samples.front().point;
    const std::shared_ptr<const Chart> chart = type.make(
        anchor == Anchor::start ? start : polar(start + samples.back().point).orthonormal, beta);
    method.interpolant.emplace(chart, Scheme::hermite, std::move(samples));
  });
  return method;
}

std::vector<HermiteErrors> hermite_errors(const harness::Config& config, const ChosenCurve& curve,
                                          Anchor anchor, double end) {
  std::vector<HermiteMethod> methods;
  for (const ChartType* type : chosen_charts(config)) {
    methods.push_back(hermite_method(curve, *type, config.real("beta"), end, anchor));
  }
  std::vector<HermiteErrors> errors(methods.size());
  for (std::int64_t step = 0; step <= config.integer("steps"); ++step) {
    const double t = hermite_time(config, step, end);
    Matrix truth;
    const std::optional<Undefined> no_truth = why_undefined([&] { truth = curve.point(t); });
    for (std::size_t chart = 0; chart < methods.size(); ++chart) {
      if (HermiteMethod& method = methods[chart]; !method.undefined) {
        method.undefined = no_truth ? no_truth : why_undefined([&] {
          errors[chart].by_step.push_back((method.interpolant->point(t) - truth).norm());
        });
      }
    }
  }
  for (std::size_t chart = 0; chart < methods.size(); ++chart) {
    if (methods[chart].undefined) {
      errors[chart] = {{}, methods[chart].undefined};
    }
  }
  return errors;
}

}  // namespace stiefel::experiments
