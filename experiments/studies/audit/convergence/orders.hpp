#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "stiefel/interpolation/interpolators.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/audit/search/evidence.hpp"
#include "studies/audit/search/workload.hpp"

// Orders of convergence, fitted to errors at steps that halve.

namespace stiefel::audit {

inline constexpr const char* kRetractionErrorsFile = "retraction_errors.csv";
inline constexpr const char* kInterpolationErrorsFile = "interpolation_errors.csv";
inline constexpr const char* kCurveBoundsFile = "curve_bounds.csv";
inline constexpr const char* kOrdersFile = "orders.csv";

struct FittedOrder {
  std::optional<double> order;  ///< empty if the method has failed, or may be exact

  /// False if the steps are too long for the leading term to show. The order is then not judged.
  bool settled = false;
};

/// The least-squares slope through the last three errors, each at half the step of the one before.
/// Fewer errors mean a failure, which counts as settled and so makes a claim inconclusive.
FittedOrder fit_order(std::span<const double> errors);

/// One random sample on one shape, in one chart.
struct Trial {
  const Workload& workload;
  Shape shape;
  std::size_t index = 0;
  std::string chart;
  Evidence& evidence;

  /// Every chart gets the same numbers.
  Random stream(std::string_view work) const { return workload.stream(work, shape, index); }

  /// Adds a row that starts with the method and this trial.
  void add_row(const char* file, const std::string& method, harness::Row cells) const;

  /// Adds a row to orders.csv, and judges it if it is settled and a claim expects an order.
  void add_order(const std::string& method, const FittedOrder& fit, const std::string& claim,
                 std::optional<double> expected, Relation relation = Relation::at_least) const;
};

/// The retraction against the Exp of several metrics. `order` is the one that it has under its own.
void audit_retraction(const ChartType& type, int order, const Trial& trial);

/// Linear and Hermite interpolation in the chart, against the bounds from the coordinates' error.
void audit_interpolation(const ChartType& type, const Trial& trial);

/// The same on a helix, against the bound from the curve's derivatives.
void audit_curve_bound(const ChartType& type, const Trial& trial);

/// The order of an interpolator that does not work in a single chart. A plugin's is only reported.
void audit_interpolator(const InterpolatorType& type, bool is_plugin, const Trial& trial);

/// The whole experiment on any set of charts, so that a test can hand it a wrong one.
harness::Results audit_convergence(std::span<const ChartType> types, const Workload& workload,
                                   const harness::Workers& workers,
                                   std::span<const InterpolatorType> of_plugins = {},
                                   const std::map<std::string_view, int>& declared_orders = {});

}  // namespace stiefel::audit
