#include "studies/audit/convergence/orders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stiefel::audit {

FittedOrder fit_order(std::span<const double> errors) {
  constexpr double kRoundingLevel = 1e-11;
  const std::span<const double> last = errors.last(3);
  if (std::ranges::min(last) < kRoundingLevel) {
    return {};
  }
  const double coarse = std::log2(last[0] / last[1]);
  const double fine = std::log2(last[1] / last[2]);
  const double order = 0.5 * (coarse + fine);
  return {order, std::abs(coarse - fine) <= 0.5 * kOrderAllowance * std::max(order, 1.0)};
}

std::vector<Trial> plan_trials(const Workload& workload) {
  std::vector<Trial> trials;
  for (const Shape shape : workload.shapes()) {
    for (std::size_t index = 0; index < workload.samples; ++index) {
      trials.push_back({shape, index});
    }
  }
  return trials;
}

void record_order(const std::string& claim, const std::string& method, std::string_view chart,
                  const Trial& trial, const FittedOrder& fit, Relation relation,
                  std::optional<double> expected, Claims& claims, harness::Tables& tables) {
  tables.at(kOrdersFile)
      .add_row({method, chart, trial.shape.n, trial.shape.p, trial.index, claim, fit.order,
                fit.settled ? "yes" : "no", expected});
  if (!claim.empty()) {
    claims
        .check({claim,
                fmt::format("order of {}, {} (fitted to {:g}%)", method, chart,
                            100.0 * kOrderAllowance),
                relation, kOrderAllowance})
        .add(fit.order, fit.settled ? expected : std::nullopt);
  }
}

}  // namespace stiefel::audit
