#pragma once

#include <bit>
#include <cstdint>

#include "stiefel/linalg/matrix.hpp"

// Detects corruption, not tampering. Saved models depend on these formulas; see the manual.

namespace stiefel::detail {

/// Each operation is invertible, so any change to a single 64-bit word changes the checksum.
inline std::uint64_t checksum_with(std::uint64_t sum, std::uint64_t word) {
  return std::rotl((sum ^ word) * 0x9E3779B97F4A7C15U, 31);
}

inline std::uint64_t checksum_of(MatrixView m) {
  std::uint64_t sum = checksum_with(checksum_with(1, m.rows()), m.cols());
  for (Index j = 0; j < m.cols(); ++j) {
    for (const double entry : m.col(j)) {
      sum = checksum_with(sum, std::bit_cast<std::uint64_t>(entry + 0.0));
    }
  }
  return sum;
}

}  // namespace stiefel::detail
