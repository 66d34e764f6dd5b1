#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>

#include "stiefel/plugin.hpp"

// These wrappers check each result of a plugin, and turn whatever is wrong with it into a Failure.
// A guarded chart refers to its PluginChart, which must outlive it.

namespace stiefel::plugins {

/// The failed calls of one method. It does not depend on their order.
struct FailedCalls {
  std::size_t calls = 0;
  std::string message;  ///< the lexicographically first
};
using FailureLog = std::map<std::pair<std::string, std::string>, FailedCalls>;

/// The failures since the last call of this, by name and method.
FailureLog take_failures();

/// The members of a chart that it leaves to FiniteDifferenceChart.
struct LeftOut {
  bool retract_derivative = false;
  bool inverse_derivative = false;
  bool margin = false;
};
LeftOut left_out(const ChartType& type);

struct PluginChart {
  ChartType unguarded;
  LeftOut missing;
  bool is_python = false;
  int order = 2;  ///< as declared

  /// The invariants that it has failed. If one names a derivative, every call of that fails.
  mutable std::set<std::string> failed_invariants;
};

enum class Scrutiny {
  strict,    ///< results must be on the manifold, and agree with the retraction
  lenient,   ///< they need only be finite, so that their errors can be measured
  own_code,  ///< lenient, and a derivative that the plugin leaves out is NotImplemented
};

/// The margin of the result is 0 wherever the inverse fails. Elsewhere it is the plugin's own, or
/// else ‖V − U‖₂/‖R⁻¹(V)‖₂ up to 1, which falls to 0 where the coordinates run off to infinity.
ChartType guarded(const PluginChart& chart, Scrutiny scrutiny);

/// The result always has a derivative. The plugin's own must agree with finite differences.
CurveType guarded(const CurveType& type);

/// Each point of the result is on the manifold.
InterpolatorType guarded(const InterpolatorType& type);

}  // namespace stiefel::plugins
