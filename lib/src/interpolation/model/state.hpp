#pragma once

#include "interpolation/model/fitted.hpp"

// A model as a ModelState. The manual describes each setting and array.

namespace stiefel::detail {

/// The state without the frame and the checksums, which is the same on all ranks.
ModelState small_state(const Fitted& fitted);
std::shared_ptr<Fitted> from_small_state(const ModelState& state,
                                         std::span<const ChartType> charts);

/// Rounding could make MPI ranks choose differently, so all adopt one rank's model for their rows.
std::shared_ptr<Fitted> shared_by_ranks(const Fitted& own, Ranks& ranks);

/// Adds a setting for each array, and one for all settings.
void add_checksums(ModelState& state);

/// Throws InvalidArgument, naming the part, unless they are all there and right.
void require_checksums(const ModelState& state);

/// For format version 1, which has no checksums. Throws InvalidArgument if the frame was evidently
/// orthonormal when stored, but no longer is.
void require_whole_frame(const CommonFrame& frame);

}  // namespace stiefel::detail
