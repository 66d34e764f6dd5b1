#pragma once

#include "interpolation/select/fold.hpp"

namespace stiefel::detail {

/// What selection measures by: Dataset::error, unless spans come with their modes. The last modes
/// of a POD make most of the subspace error, and little of a reduced model's, so it is then the
/// geometric mean of that error and one that weighs the modes. The dataset must outlive it.
Distance prediction_error(const Dataset& data);

}  // namespace stiefel::detail
