#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/model.hpp"

namespace stiefel::detail {

/// Fills Dataset::used, omitting duplicates of a neighbour at nearly the same parameter. If
/// `are_noisy`, duplicates are averaged. Throws InvalidArgument if two samples at the same
/// parameter differ too much.
std::vector<Remark> leave_out_repeats(Dataset& data, bool are_noisy);

}  // namespace stiefel::detail
