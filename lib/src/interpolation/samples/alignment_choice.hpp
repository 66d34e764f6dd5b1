#pragma once

#include "interpolation/samples/dataset.hpp"

namespace stiefel::detail {

/// What Alignment::automatic stands for on these unaligned samples: none, signs or modes.
Alignment choose_alignment(const Dataset& data, bool from_snapshots);

/// Whether the samples are real square matrices with one determinant, as rotations are.
bool share_one_component(const Dataset& data);

}  // namespace stiefel::detail
