#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/model.hpp"

namespace stiefel::detail {

/// Puts each mode into the column that it has in the first sample, and fills Dataset::order. With
/// values, modes that share one are also rotated as a block. It does nothing unless the alignment
/// is modes, or procrustes with values.
///
/// Two modes that veer exchange their shapes gradually, without crossing. With `keeps_veerings`,
/// samples that come sorted and without values are reordered only where an exchange is complete.
/// That needs one parameter: on a grid, the same veering is complete on one line and not the next.
std::vector<Remark> track_modes(Dataset& data, bool keeps_veerings);

/// An exchange is complete if a mode keeps less than this cosine in its own place.
inline constexpr double kRemainingCosine = 0.2;

}  // namespace stiefel::detail
