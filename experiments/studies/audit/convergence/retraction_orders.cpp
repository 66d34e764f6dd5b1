#include <cmath>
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

constexpr int kRetractionHalvings = 7;

/// The geodesics of two metrics part as t²‖BA‖. Below this share of ‖ξ‖_F that term does not show
/// above the next, and for p = 1 or p = n it vanishes.
constexpr double kVisibleCoupling = 0.15;

/// The error at each step; empty where a plugin's retraction fails.
using Series = std::vector<std::optional<double>>;

/// None for a chart that is Exp.
std::vector<double> compared_metrics(const ChartType& type) {
  std::vector<double> betas{kEuclidean, kCanonical};
  if (const auto own = type.second_order_beta; own && *own != kEuclidean && *own != kCanonical) {
    betas.push_back(*own);
  }
  return type.follows_metric ? std::vector<double>() : betas;
}

struct RetractionErrors {
  bool metrics_differ = false;
  std::vector<Series> series;  ///< by chart and then by metric
};

RetractionErrors measure_retractions(std::span<const ChartType> types, Shape shape,
                                     Random& random) {
  const Matrix anchor = random_point(random, shape.n, shape.p);
  Matrix tangent = random_tangent(random, anchor);
  tangent /= spectral_norm(tangent);
  const Matrix a = transposed_product(anchor, tangent);
  RetractionErrors errors{product(tangent - product(anchor, a), a).norm() >=
                          kVisibleCoupling * tangent.norm()};
  for (const ChartType& type : types) {
    for (const double beta : compared_metrics(type)) {
      Series& series = errors.series.emplace_back();
      const auto chart = type.make(anchor, beta);
      for (int halving = 0; halving <= kRetractionHalvings; ++halving) {
        const Matrix step = std::ldexp(1.0, -halving) * tangent;
        std::optional<double>& error = series.emplace_back();
        experiments::why_undefined(
            [&] { error = (chart->retract(step) - exponential(anchor, step, beta)).norm(); });
      }
    }
  }
  return errors;
}

void record_retraction(const ChartType& type, int order, double beta, const Trial& trial,
                       bool metrics_differ, const Series& series, Claims& claims,
                       harness::Tables& tables) {
  const std::string method = beta == kEuclidean   ? "exp-euclidean"
                             : beta == kCanonical ? "exp-canonical"
                                                  : "exp-beta-" + harness::format_number(beta);
  const bool published = !paper_claims(type.name).lipschitz.empty();
  const bool own_metric =
      type.second_order_beta == beta || is_twisted(type) || is_fourth_order(type);
  const bool declared = own_metric && plugins::is_plugin(type);
  const std::string claim = published               ? "second-order"
                            : is_twisted(type)      ? "twisted-order"
                            : is_fourth_order(type) ? "fourth-order"
                            : declared              ? "declared-order"
                                                    : "";
  std::vector<double> since_failure;
  for (int halving = 0; halving <= kRetractionHalvings; ++halving) {
    tables.at(kRetractionErrorsFile)
        .add_row({method, type.name, trial.shape.n, trial.shape.p, trial.index,
                  std::ldexp(1.0, -halving), series[halving]});
    if (const std::optional<double> error = series[halving]) {
      since_failure.push_back(*error);
    } else {
      since_failure.clear();
    }
  }
  // An error of high order reaches rounding before the last step.
  constexpr double kWellAboveRounding = 1e-9;
  while (since_failure.size() > 3 && since_failure.back() < kWellAboveRounding) {
    since_failure.pop_back();
  }
  // A failure counts as settled and has no order, which makes the claim inconclusive.
  const FittedOrder fit =
      since_failure.size() < 3 ? FittedOrder{std::nullopt, true} : fit_order(since_failure);
  std::optional<double> expected;
  if (own_metric) {
    expected = order + 1;
  } else if (type.second_order_beta && metrics_differ && !plugins::is_plugin(type)) {
    expected = 2.0;
  }
  record_order(claim, method, type.name, trial, fit,
               own_metric ? Relation::at_least : Relation::equals, expected, claims, tables);
}

}  // namespace

void audit_retraction_orders(std::span<const ChartType> types, const DeclaredOrders& declared,
                             const Workload& workload, const harness::Workers& workers,
                             Claims& claims, harness::Tables& tables) {
  const std::vector<Trial> trials = plan_trials(workload);
  const auto measured = workers.map("retractions", trials.size(), [&](std::size_t k) {
    Random random = workload.stream("retraction", trials[k].shape, trials[k].index);
    return measure_retractions(types, trials[k].shape, random);
  });
  for (std::size_t k = 0; k < trials.size(); ++k) {
    auto series = measured[k].series.begin();
    for (const ChartType& type : types) {
      const int built_in = is_fourth_order(type) ? 4 : 2;
      const int order = declared.contains(type.name) ? declared.at(type.name) : built_in;
      for (const double beta : compared_metrics(type)) {
        record_retraction(type, order, beta, trials[k], measured[k].metrics_differ, *series++,
                          claims, tables);
      }
    }
  }
}

}  // namespace stiefel::audit
