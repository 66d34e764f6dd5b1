#pragma once

#include "interpolation/samples/steps.hpp"

// All of these work along Dataset::steps, and append what they changed to the remarks.

namespace stiefel::detail {

/// Two modes have exchanged places completely if each keeps less than this cosine in its own.
inline constexpr double kRemainingCosine = 0.2;

/// What Alignment::automatic stands for on these unaligned samples: none, signs or modes.
Alignment choose_alignment(const Dataset& data, bool from_snapshots, Remarks& remarks);

/// Puts each mode into the column that it has in the first sample, and fills Dataset::order. With
/// values, modes that share one are also rotated as a block.
///
/// Two modes that veer exchange their shapes gradually, without crossing. With `keeps_veerings`,
/// samples that come sorted are reordered only where an exchange is complete.
/// That needs one parameter: on a grid, the same veering is complete on one line and not the next.
void track_modes(Dataset& data, bool keeps_veerings, Remarks& remarks);

/// Aligns the bases and any external anchor, and computes Dataset::twist for a closed curve. If
/// `leading` is positive, later errors are measured in that many leading columns.
void align_dataset(Dataset& data, Index leading, bool keeps_veerings, Remarks& remarks);

}  // namespace stiefel::detail
