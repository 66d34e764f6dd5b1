#pragma once

#include <numeric>
#include <vector>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

/// first, first + 1, …, end − 1.
inline std::vector<Index> index_range(Index first, Index end) {
  std::vector<Index> indices(end - first);
  std::iota(indices.begin(), indices.end(), first);
  return indices;
}

template <typename Mask>
std::vector<Index> indices_where(const Mask& mask) {
  std::vector<Index> indices = index_range(0, mask.size());
  std::erase_if(indices, [&](Index k) { return !mask(k); });
  return indices;
}

}  // namespace stiefel::detail
