#pragma once

#include <span>
#include <string>
#include <string_view>

#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {

/// The index of `name` in `names`. Throws InvalidArgument, listing them, if it is absent.
inline std::size_t place_of_name(std::span<const std::string_view> names, std::string_view name,
                                 const std::string& kind) {
  std::string all;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (names[k] == name) {
      return k;
    }
    all.append(k == 0 ? "" : ", ").append(names[k]);
  }
  throw InvalidArgument("unknown " + kind + " '" + std::string(name) + "'; the " + kind + "s are " +
                        all);
}

inline std::string numbered_sample(std::ptrdiff_t index) {
  return "sample " + std::to_string(index);
}

/// Runs `work`, and attaches the sample's index to any Error that it throws.
template <typename Work>
decltype(auto) naming_sample(std::ptrdiff_t index, const Work& work) {
  try {
    return work();
  } catch (Error& error) {
    error.blame(index, numbered_sample(index));
    throw;
  }
}

/// Runs `work`, and says whether it stayed within the domains of the maps that it used.
template <typename Work>
bool succeeds(const Work& work) {
  try {
    work();
    return true;
  } catch (const DomainError&) {
    return false;
  } catch (const ConvergenceError&) {
    return false;
  } catch (const InvalidArgument& error) {
    // An error that names a sample means two nodes are too close for this scheme.
    if (!error.sample()) {
      throw;
    }
    return false;
  }
}

/// Throws `error`, with that sample as its cause.
template <typename Failure>
[[noreturn]] void throw_for_sample(std::ptrdiff_t index, Failure error) {
  error.blame(index, numbered_sample(index));
  throw error;
}

}  // namespace stiefel::detail
