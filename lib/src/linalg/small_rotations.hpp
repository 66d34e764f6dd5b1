#pragma once

#include "linalg/tiny.hpp"

// Up to order 3 a rotation has one angle, and its logarithm has a closed form. A smaller matrix is
// padded with zeros. It works on R − I, which loses no digits of a short turn.

namespace stiefel::detail {

inline constexpr int kSmallRotationOrder = 3;
using SmallSquare = Tiny<kSmallRotationOrder>;

/// log R from R − I, for an orthogonal R; NaN for a reflection, and within 1e-4 of a half turn.
SmallSquare small_log_rotation(const SmallSquare& offset);

}  // namespace stiefel::detail
