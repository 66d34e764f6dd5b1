#include <fmt/format.h>

#include <algorithm>

#include "stiefel/retractions/error_bounds.hpp"
#include "studies/audit/convergence/orders.hpp"
#include "studies/audit/search/helices.hpp"
#include "studies/curves/undefined.hpp"

namespace stiefel::audit {
namespace {

struct BoundedError {
  std::string_view method;
  std::string_view chart;
  double step = 0.0;
  std::optional<double> bound;
  std::optional<double> error;  ///< empty if a solver failed
};

std::vector<BoundedError> measure_helix(std::span<const ChartType> types, const Trial& trial,
                                        const Workload& workload) {
  if (trial.shape.n < 2) {
    return {};
  }
  Random random = workload.stream("helix", trial.shape, trial.index);
  Parameters draw(random, Parameters::Use::sample);
  // K is n×n, so the curve stays in the first 3p rows, and the zeros below them are left out.
  const experiments::Helix helix =
      draw_helix({std::min(trial.shape.n, 3 * trial.shape.p), trial.shape.p}, draw);
  std::vector<BoundedError> all;
  for (const ChartType& type : types) {
    if (!inverse_condition_bound(type, 0.0)) {
      continue;
    }
    for (const NamedScheme& method : kBoundedSchemes) {
      for (const double step : {1.0, 0.5, 0.25, 0.125, 0.0625}) {
        BoundedError seen{method.name, type.name, step,
                          helix.error_bound(type, method.scheme, step)};
        experiments::why_undefined(
            [&] { seen.error = helix.interpolation_error(type, method.scheme, step); });
        all.push_back(seen);
      }
    }
  }
  return all;
}

}  // namespace

void audit_curve_bounds(std::span<const ChartType> types, const Workload& workload,
                        const harness::Workers& workers, Claims& claims, harness::Tables& tables) {
  const std::vector<Trial> trials = plan_trials(workload);
  const auto measured = workers.map("helices", trials.size(), [&](std::size_t k) {
    return measure_helix(types, trials[k], workload);
  });
  for (std::size_t k = 0; k < trials.size(); ++k) {
    for (const BoundedError& seen : measured[k]) {
      tables.at(kCurveBoundsFile)
          .add_row({seen.method, seen.chart, trials[k].shape.n, trials[k].shape.p, trials[k].index,
                    seen.step, "interpolation-bound", seen.error, seen.bound});
      claims
          .check({"interpolation-bound",
                  fmt::format("{} error on random helices, h from 1/16 to 1, {}", seen.method,
                              seen.chart),
                  Relation::at_most, kDistanceAllowance})
          .add(seen.error,
               std::max(seen.bound, seen.error) >= kJudgedDistance ? seen.bound : std::nullopt);
    }
  }
}

}  // namespace stiefel::audit
