#pragma once

#include <functional>
#include <optional>
#include <string>

#include "plugins/failure.hpp"

namespace stiefel::experiments {

/// Why the library could not compute a quantity.
struct Undefined {
  std::string reason;   ///< the name of a DomainError::Reason, "no_convergence" or "plugin_failed"
  std::string message;  ///< the library's own words
};

/// Runs `compute`, and returns the reason if it leaves a domain or does not converge.
inline std::optional<Undefined> why_undefined(const std::function<void()>& compute) try {
  compute();
  return std::nullopt;
} catch (const plugins::Failure& failure) {
  return Undefined{"plugin_failed", failure.what()};
} catch (const DomainError& error) {
  return Undefined{std::string(error.reason_name()), error.what()};
} catch (const ConvergenceError& error) {
  return Undefined{"no_convergence", error.what()};
}

}  // namespace stiefel::experiments
