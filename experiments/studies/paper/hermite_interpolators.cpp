// The companion to Figure 2: every interpolator on the paper's curves, and on other families.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/curves/study_curves.hpp"
#include "studies/paper/hermite_experiment.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

struct CurveFamily {
  std::string curve;
  Index n;
  Index p;
  double length;  ///< of a full step, within the curve's range of 0 to 2
};

/// exp(tK)E with K = [A, −Bᵀ; B, 0] is a geodesic of the canonical metric. Here ‖K‖₂ = 1.
KnownCurve canonical_geodesic(std::uint32_t seed, Index n, Index p) {
  Matrix k = skew_part(Random(seed).normal(n, n));
  k.bottomRightCorner(n - p, n - p).setZero();
  k /= spectral_norm(k);
  return {0.0, kPaperInterval, [k, p](double t, bool with_derivative) {
            return left_columns(exp_skew(Jet{t * k, with_derivative ? k : Matrix()}), p);
          }};
}

std::vector<harness::TableSchema> interpolators_schemas() {
  return {{kInterpolatorsFile,
           keyed_by({"n", "p"}, summary_columns()),
           {{"median", {"n", "method"}, harness::SweepPlot::Summary::maximum, true}}},
          {kFamiliesFile, keyed_by({"family", "manifold", "step"}, summary_columns())}};
}

harness::Results run_hermite_interpolators(const harness::Config& config,
                                           const harness::Workers& workers) {
  harness::Results results = empty_results(interpolators_schemas());
  const auto methods = hermite_methods(config, HermiteMethods::chosen);
  const harness::Workers quietly(workers.threads());
  const auto add = [&](const char* file, const harness::Row& keys,
                       const std::vector<CurveErrors>& curves) {
    for (std::size_t m = 0; m < methods.size() && !curves.empty(); ++m) {
      results.tables.at(file).add_row(joined(keys, summary_cells(curves, m)));
    }
  };
  const Index p = config.integer("p");
  for (const std::int64_t n : config.integers("n")) {
    const auto on_curve = [&](std::size_t k) {
      return hermite_errors(config, methods, {chosen_curve(config, k, n, p)}, quietly);
    };
    add(kInterpolatorsFile, {n, p},
        workers.map(fmt::format("curves, n = {}", n), config.integer("curves"), on_curve));
  }
  const std::vector<CurveFamily> families = {{"qr", 20, 10, 2.0},        {"qr", 200, 10, 2.0},
                                             {"geodesic", 24, 6, 1.5},   {"svd", 60, 4, 0.5},
                                             {"fisher-kpp", 60, 4, 0.5}, {"long", 30, 5, 0.25},
                                             {"long", 3, 3, 0.25},       {"long", 3, 1, 0.25}};
  for (const CurveFamily& family : families) {
    const std::string manifold = fmt::format("St({},{})", family.n, family.p);
    constexpr std::array kSteps = {1.0, 0.3, 0.1};
    std::vector errors(kSteps.size(), std::vector<CurveErrors>(config.integer("arcs")));
    // The arcs have different seeds, and their starts are spread over the curve's range.
    workers.for_each(family.curve + " on " + manifold, errors[0].size(), [&](std::size_t k) {
      const auto seed = static_cast<std::uint32_t>(config.seed() + k);
      const KnownCurve curve = on_paper_interval(
          family.curve == "geodesic" ? canonical_geodesic(seed, family.n, family.p)
                                     : known_curve(family.curve, seed, family.n, family.p));
      const double start =
          (kPaperInterval - family.length) * static_cast<double>(k) / config.real("arcs");
      for (std::size_t s = 0; s < kSteps.size(); ++s) {
        errors[s][k] =
            hermite_errors(config, methods, {curve, start, kSteps[s] * family.length}, quietly);
      }
    });
    for (std::size_t s = 0; s < kSteps.size(); ++s) {
      add(kFamiliesFile, {family.curve, manifold, kSteps[s]}, errors[s]);
    }
  }
  return results;
}

}  // namespace

harness::Experiment hermite_interpolators_experiment() {
  harness::Experiment experiment = hermite_experiment(
      {.name = "hermite-interpolators",
       .summary = "The companion to Figure 2: the paper's methods beside other interpolators, on "
                  "many of the\npaper's curves, and on other families at three step lengths.",
       .example = "--n 20 200 --p 10 --curves 30 --arcs 5",
       .keys = {curves_key(), harness::integer_key("arcs", "20", 0, 10'000,
                                                   "the arcs from each other family of curves")},
       .schemas = interpolators_schemas(),
       .run = run_hermite_interpolators,
       .report = hermite_interpolators_report()},
      "20", kInterpolatorsFile, "median");
  std::ranges::find(experiment.keys, "interpolators", &harness::Key::name)->fallback = "all";
  std::ranges::find(experiment.keys, "charts", &harness::Key::name)->fallback =
      "polar-light-cayley cayley riemann";
  return experiment;
}

}  // namespace stiefel::experiments
