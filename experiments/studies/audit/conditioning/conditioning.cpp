#include <algorithm>

#include "plugins/plugins.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/search/survey.hpp"
#include "studies/chart_choice.hpp"

namespace stiefel::audit {
namespace {

std::vector<Probe> conditioning_probes(std::span<const ChartType> charts) {
  std::vector<Probe> probes;
  for (const auto& family :
       {polar_probes(), rotation_probes(), manifold_probes(), chart_probes(charts),
        inverse_probes(charts), interpolation_probes(charts)}) {
    probes.insert(probes.end(), family.begin(), family.end());
  }
  return probes;
}

std::vector<std::string> quantity_names(std::span<const ChartType> charts) {
  std::vector<std::string> names{"all"};
  for (const Probe& probe : conditioning_probes(charts)) {
    names.push_back(probe.name);
  }
  return names;
}

void validate_conditioning(const harness::Config& config) {
  std::vector<std::string> further = quantity_names(plugins::Plugins::of(config).all_charts());
  std::erase_if(further, [ours = quantity_names(chart_types())](const std::string& name) {
    return std::ranges::count(ours, name) > 0;
  });
  config.require_among("quantities", further);
  harness::require_shape(config);
}

harness::Results run_conditioning(const harness::Config& config, const harness::Workers& workers) {
  std::vector<Probe> probes = conditioning_probes(plugins::Plugins::of(config).all_charts());
  std::erase_if(probes, [&](const Probe& probe) {
    return !experiments::is_chosen(config, "quantities", probe.name);
  });
  return survey(probes, read_workload(config), workers).results(survey_schemas());
}

double conditioning_memory(const harness::Config& config, int threads) {
  const Workload workload = read_workload(config);
  const auto entries = static_cast<double>(workload.large.n * workload.large.p);
  // Each thread holds a Lanczos basis, and each search on the large shape keeps its witness.
  const auto matrices =
      static_cast<double>(threads * kLanczosVectors) + 12.0 * static_cast<double>(workload.starts);
  return sampling_memory(config, threads) + 8.0 * entries * matrices;
}

harness::ReportSection conditioning_report() {
  return {
      "Condition numbers and Lipschitz bounds",
      "Each bound is compared with the true operator norm of the derivative, found by the Lanczos "
      "iteration with the adjoint. Random inputs can lie far from the worst case, so "
      "an optimiser also searches for it from random starts. search.csv names the files in "
      "witnesses/ that hold the worst inputs found.",
      {{"conditioning-room", "conditioning_room.gp", "How sharp each bound is",
        "Each quantity divided by its bound, at random inputs and at the worst that the search "
        "finds on each shape. A bound is violated if a ratio exceeds 1, and sharp if the search "
        "reaches 1. The claims that start with sharp- are ours, and so are interpolation-bound and "
        "projection-bound."},
       {"conditioning-functions", "conditioning_functions.gp", "The matrix functions",
        "Operator norms at random inputs of every shape, under the paper's bounds (solid) and "
        "ours (dashed). Where the bound depends on more than the abscissa, it is drawn for each "
        "input as a cross."},
       {"conditioning-charts", "conditioning_charts.gp", "The retractions",
        "(a) The norm of each retraction's derivative at random coordinates of every shape. "
        "(b) The distance between two retracted points, divided by that between their coordinates. "
        "The lines bound polar-light (3 and 1) and Cayley (2 and $3/(2\\sqrt2)$); nothing is "
        "claimed of riemann, quasi-geodesic, fourth-order and the twisted charts. (c) The norm of "
        "the inverse's derivative at $\\mathrm{Exp}(\\xi)$, under its sharp bound."}}};
}

}  // namespace
}  // namespace stiefel::audit

namespace stiefel::experiments {

harness::Experiment conditioning_experiment() {
  std::vector<harness::Key> keys = audit::workload_keys({100, 20}, 12, /*with_searches=*/true);
  keys.push_back(harness::choice_key("quantities", "all", audit::quantity_names(chart_types()),
                                     "what to audit")
                     .list()
                     .open());
  return {.name = "conditioning",
          .summary =
              "Audits the condition numbers and Lipschitz bounds: true operator norms at random "
              "inputs,\nand the worst case by optimisation.",
          .example = "--n 30 --p 6 --samples 4 --starts 2",
          .keys = keys,
          .validate = audit::validate_conditioning,
          .memory = audit::conditioning_memory,
          .schemas = audit::survey_schemas(),
          .run = audit::run_conditioning,
          .report = audit::conditioning_report(),
          .sweep_quantity = "ratio"};
}

}  // namespace stiefel::experiments
