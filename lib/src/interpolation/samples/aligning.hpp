#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/model.hpp"

namespace stiefel::detail {

/// Aligns the bases and an outside anchor, finds the twist of a closed curve, and says what
/// changed. If `leading` is positive, only so many columns matter from then on. See track_modes for
/// `keeps_veerings`.
std::vector<Remark> align_dataset(Dataset& data, Index leading, bool keeps_veerings = false);

}  // namespace stiefel::detail
