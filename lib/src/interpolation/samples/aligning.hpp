#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/model.hpp"

namespace stiefel::detail {

/// Aligns the bases and any external anchor, computes Dataset::twist for a closed curve, and
/// reports the changes. If `leading` is positive, later errors are measured in that many leading
/// columns. See track_modes for `keeps_veerings`.
std::vector<Remark> align_dataset(Dataset& data, Index leading, bool keeps_veerings = false);

}  // namespace stiefel::detail
