#include "studies/audit/convergence/orders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace stiefel::audit {

/// The fraction by which a fitted order may miss the true one: terms of higher order bend the fit.
constexpr double kOrderAllowance = 0.03;

FittedOrder fit_order(std::span<const double> errors) {
  constexpr double kRoundingLevel = 1e-11;
  if (errors.size() < 3) {
    return {std::nullopt, true};
  }
  const std::span<const double> last = errors.last(3);
  if (std::ranges::min(last) < kRoundingLevel) {
    return {};
  }
  const double coarse = std::log2(last[0] / last[1]);
  const double fine = std::log2(last[1] / last[2]);
  const double order = 0.5 * (coarse + fine);
  return {order, std::abs(coarse - fine) <= 0.5 * kOrderAllowance * std::max(order, 1.0)};
}

void Trial::add_row(const char* file, const std::string& method, harness::Row cells) const {
  cells.insert(cells.begin(), {method, chart, shape.n, shape.p, index});
  evidence.add_row(file, std::move(cells));
}

void Trial::add_order(const std::string& method, const FittedOrder& fit, const std::string& claim,
                      std::optional<double> expected, Relation relation) const {
  add_row(kOrdersFile, method, {claim, fit.order, fit.settled ? "yes" : "no", expected});
  const std::string quantity =
      fmt::format("order of {}, {} (fitted to {:g}%)", method, chart, 100.0 * kOrderAllowance);
  evidence.judge({claim, quantity, relation, kOrderAllowance}, fit.order,
                 fit.settled ? expected : std::nullopt);
}

}  // namespace stiefel::audit
