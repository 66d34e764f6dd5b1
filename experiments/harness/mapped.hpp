#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <type_traits>
#include <vector>

namespace stiefel::harness {

/// What a function, or a pointer to a member, gives for each item of a range.
auto mapped(const auto& range, const auto& function) {
  std::vector<std::decay_t<decltype(std::invoke(function, *range.begin()))>> results;
  std::ranges::transform(range, std::back_inserter(results), function);
  return results;
}

}  // namespace stiefel::harness
