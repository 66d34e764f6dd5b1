#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "stiefel/retractions/chart.hpp"

// What every chart must satisfy, as checks that you can run on your own. They compare the chart's
// members with each other and with finite differences, on random tangents at its anchor:
//
//   for (const stiefel::Invariant& invariant : stiefel::check_invariants(my_chart)) {
//     EXPECT_TRUE(invariant.holds()) << invariant.statement << ": off by " << invariant.error;
//   }

namespace stiefel {

/// Where and how strictly a chart is checked. Errors are in the Frobenius norm.
struct InvariantOptions {
  /// The length of the longest tangents tried; they must lie well inside the inverse's domain.
  double length = 1.0;

  /// The error allowed in identities such as R⁻¹(R(ξ)) = ξ, which hold to rounding.
  double tolerance = 1e-11;

  /// The error allowed in derivatives, whose finite differences are good to about 1e-10.
  double derivative_tolerance = 1e-7;

  /// The β whose Exp the chart claims to follow to O(t³); that is checked only if it is given.
  std::optional<double> second_order_beta;

  /// The seed of the random tangents.
  std::uint32_t seed = 0;
};

/// The outcome of one check.
struct Invariant {
  /// "anchor", "on_manifold", "first_order", "second_order", "round_trip", "tangent_coordinates",
  /// "retract_derivative", "inverse_derivative", "margin" or "locate".
  std::string name;

  std::string statement;   ///< what must hold, in words
  double error = 0.0;      ///< the largest seen; infinite for NaN, a wrong shape or an exception
  double tolerance = 0.0;  ///< the largest allowed
  std::string exception;   ///< the message of an Error that the check met; empty if none

  /// Whether the error is within the tolerance.
  bool holds() const { return error <= tolerance; }
};

/// Runs every check, with about two hundred calls of the chart. An Error that the chart throws
/// fails that check; Cancelled and other exceptions pass through. Throws InvalidArgument unless the
/// length is positive and finite, the tolerances are not negative, and a β that is given is valid.
std::vector<Invariant> check_invariants(const Chart& chart, const InvariantOptions& options = {});

}  // namespace stiefel
