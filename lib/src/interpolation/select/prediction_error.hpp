#pragma once

#include "interpolation/select/fold.hpp"

namespace stiefel::detail {

/// The error measure of selection, normally Dataset::error. The last modes of a POD cause most of
/// the subspace error but little of a reduced model's error. So for spans whose modes are known, it
/// is the geometric mean of the subspace error and one weighted by the modes' importance. The
/// dataset must outlive it.
Distance prediction_error(const Dataset& data);

}  // namespace stiefel::detail
