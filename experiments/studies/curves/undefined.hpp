#pragma once

#include <functional>
#include <optional>
#include <string>

namespace stiefel::experiments {

/// Why the library could not compute a quantity.
struct Undefined {
  std::string reason;   ///< the name of a DomainError::Reason, "no_convergence" or "plugin_failed"
  std::string message;  ///< the library's own words
};

/// Runs `compute`, and returns the reason if it leaves a domain or does not converge.
std::optional<Undefined> why_undefined(const std::function<void()>& compute);

}  // namespace stiefel::experiments
