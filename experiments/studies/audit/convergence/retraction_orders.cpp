#include <cmath>
#include <set>
#include <vector>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "studies/audit/convergence/orders.hpp"
#include "studies/claims/catalogue.hpp"
#include "studies/curves/undefined.hpp"

namespace stiefel::audit {
namespace {

/// The geodesics of two metrics part as t²‖BA‖. For p = 1 or p = n that term vanishes, and where it
/// is small it does not show above the next.
bool metrics_differ(const Matrix& anchor, const Matrix& tangent) {
  constexpr double kVisibleCoupling = 0.15;
  const Matrix a = transposed_product(anchor, tangent);
  return product(tangent - product(anchor, a), a).norm() >= kVisibleCoupling * tangent.norm();
}

FittedOrder order_of_gap(const Chart& chart, const Matrix& tangent, double beta,
                         const std::string& method, const Trial& trial) {
  std::vector<double> errors;  // since a plugin's retraction last failed
  for (int halving = 0; halving <= 7; ++halving) {
    const double t = std::ldexp(1.0, -halving);
    const Matrix end = exponential(chart.anchor(), t * tangent, beta);
    if (experiments::why_undefined(
            [&] { errors.push_back((chart.retract(t * tangent) - end).norm()); })) {
      errors.clear();
    }
    trial.add_row(kRetractionErrorsFile, method,
                  {t, errors.empty() ? harness::Cell() : errors.back()});
  }
  // An error of high order reaches rounding before the last step.
  constexpr double kWellAboveRounding = 1e-9;
  while (errors.size() > 3 && errors.back() < kWellAboveRounding) {
    errors.pop_back();
  }
  return fit_order(errors);
}

}  // namespace

void audit_retraction(const ChartType& type, int order, const Trial& trial) {
  Random random = trial.stream("retraction");
  const Matrix anchor = random_point(random, trial.shape.n, trial.shape.p);
  Matrix tangent = random_tangent(random, anchor);
  tangent /= spectral_norm(tangent);
  const std::string claim = !paper_claims(type.name).lipschitz.empty() ? "second-order"
                            : is_twisted(type)                         ? "twisted-order"
                            : is_fourth_order(type)                    ? "fourth-order"
                                                                       : "";
  const bool is_plugin = plugins::is_plugin(type);
  for (const double beta : std::set<double, std::greater<>>{
           kEuclidean, kCanonical, type.second_order_beta.value_or(kEuclidean)}) {
    const std::string method = beta == kEuclidean   ? "exp-euclidean"
                               : beta == kCanonical ? "exp-canonical"
                                                    : "exp-beta-" + harness::format_number(beta);
    const FittedOrder fit = order_of_gap(*type.make(anchor, beta), tangent, beta, method, trial);
    if (type.second_order_beta == beta || is_twisted(type) || is_fourth_order(type)) {
      trial.add_order(method, fit, is_plugin ? "declared-order" : claim, order + 1);
    } else {
      const bool is_known = type.second_order_beta && !is_plugin && metrics_differ(anchor, tangent);
      trial.add_order(method, fit, claim, is_known ? std::optional(2.0) : std::nullopt,
                      Relation::equals);
    }
  }
}

}  // namespace stiefel::audit
