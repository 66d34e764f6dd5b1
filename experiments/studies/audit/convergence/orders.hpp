#pragma once

#include <optional>
#include <span>

#include "plugins/plugins.hpp"
#include "studies/audit/search/workload.hpp"
#include "studies/claims/claims.hpp"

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

/// The orders of these charts' retractions and interpolants, and of the other interpolators.
Evidence audit_orders(std::span<const ChartType> types, const plugins::Plugins& loaded,
                      const Workload& workload, const harness::Workers& workers);

}  // namespace stiefel::audit
