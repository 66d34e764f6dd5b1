#pragma once

#include "stiefel/interpolation/model.hpp"

// Detects corruption of a stored model.

namespace stiefel::detail {

/// Adds a setting for each array, and one for all settings.
void add_checksums(ModelState& state);

/// Throws InvalidArgument, naming the part, unless they are all there and right.
void require_checksums(const ModelState& state);

/// For format version 1, which has no checksums. Throws InvalidArgument if the frame was evidently
/// orthonormal when stored, but no longer is.
void require_whole_frame(const CommonFrame& frame);

}  // namespace stiefel::detail
