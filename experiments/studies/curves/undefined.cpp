#include "studies/curves/undefined.hpp"

#include "plugins/failure.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::experiments {

std::optional<Undefined> why_undefined(const std::function<void()>& compute) {
  try {
    compute();
  } catch (const plugins::Failure& failure) {
    return Undefined{"plugin_failed", failure.what()};
  } catch (const DomainError& error) {
    return Undefined{std::string(error.reason_name()), error.what()};
  } catch (const ConvergenceError& error) {
    return Undefined{"no_convergence", error.what()};
  }
  return std::nullopt;
}

}  // namespace stiefel::experiments
