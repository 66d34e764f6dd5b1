#pragma once

#include "interpolation/methods/method.hpp"

namespace stiefel::detail {

/// Throws InvalidArgument for options that make no sense, alone or together.
void require_options(const FitOptions& options);

/// Throws InvalidArgument for options that do not suit these samples.
void require_interpolable(const Dataset& data, const FitOptions& options);

}  // namespace stiefel::detail
