#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "stiefel/interpolation/interpolators.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/audit/search/workload.hpp"
#include "studies/claims/claims.hpp"

// Orders of convergence, fitted to errors at steps that halve.

namespace stiefel::audit {

inline constexpr const char* kRetractionErrorsFile = "retraction_errors.csv";
inline constexpr const char* kInterpolationErrorsFile = "interpolation_errors.csv";
inline constexpr const char* kCurveBoundsFile = "curve_bounds.csv";
inline constexpr const char* kOrdersFile = "orders.csv";

/// The share by which a fitted order may miss the true one: terms of higher order bend the fit.
inline constexpr double kOrderAllowance = 0.03;

struct FittedOrder {
  /// The least-squares slope through the last three errors; empty if one of them is so small that
  /// the method may be exact.
  std::optional<double> order;

  /// Whether the two slopes between those errors agree to half of kOrderAllowance. If not, the
  /// steps are too long for the leading term to show, and the order is not judged.
  bool settled = false;
};

/// From at least three errors, each at half the step of the one before.
FittedOrder fit_order(std::span<const double> errors);

/// The order that each plugin declares for its chart, by name.
using DeclaredOrders = std::map<std::string_view, int>;

/// Adds rows to retraction_errors.csv and orders.csv: each retraction against Exp.
void audit_retraction_orders(std::span<const ChartType> types, const DeclaredOrders& declared,
                             const Workload& workload, const harness::Workers& workers,
                             Claims& claims, harness::Tables& tables);

/// Adds rows to interpolation_errors.csv and orders.csv: linear and Hermite in each chart.
void audit_interpolation_orders(std::span<const ChartType> types, const Workload& workload,
                                const harness::Workers& workers, Claims& claims,
                                harness::Tables& tables);

/// Adds rows to orders.csv: de-casteljau in each chart, projection, rational, and the plugins'.
void audit_interpolator_orders(std::span<const ChartType> types,
                               std::span<const InterpolatorType> of_plugins,
                               const Workload& workload, const harness::Workers& workers,
                               Claims& claims, harness::Tables& tables);

/// Adds rows to curve_bounds.csv: the error on a helix, and the bound from its derivatives.
void audit_curve_bounds(std::span<const ChartType> types, const Workload& workload,
                        const harness::Workers& workers, Claims& claims, harness::Tables& tables);

/// The whole experiment on any set of charts, so that a test can hand it a wrong one.
harness::Results audit_convergence(std::span<const ChartType> types, const Workload& workload,
                                   const harness::Workers& workers,
                                   std::span<const InterpolatorType> interpolators = {},
                                   const DeclaredOrders& declared = {});

/// One sample on one shape.
struct Trial {
  Shape shape;
  std::size_t index = 0;
};

/// Every sample of every shape.
std::vector<Trial> plan_trials(const Workload& workload);

/// Adds a row to orders.csv, and judges it if it is settled and a claim expects an order.
void record_order(const std::string& claim, const std::string& method, std::string_view chart,
                  const Trial& trial, const FittedOrder& fit, Relation relation,
                  std::optional<double> expected, Claims& claims, harness::Tables& tables);

}  // namespace stiefel::audit
