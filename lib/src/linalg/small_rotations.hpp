#pragma once

#include "linalg/tiny.hpp"

// A rotation R of size up to 3×3 has one angle, and its logarithm has a closed form. The argument
// is R − I, padded with zeros to 3×3, because that keeps all the digits of a small angle.

namespace stiefel::detail {

inline constexpr int kSmallRotationOrder = 3;
using SmallSquare = Tiny<kSmallRotationOrder>;

/// log R from R − I, for an orthogonal R; NaN for a reflection, and within 1e-4 of a half turn.
SmallSquare small_log_rotation(const SmallSquare& offset);

}  // namespace stiefel::detail
