#pragma once

#include "interpolation/methods/method.hpp"

// Checks of what the user asks for, or a stored model holds. All throw InvalidArgument.

namespace stiefel::detail {

/// The options make sense, alone and together.
void require_options(const FitOptions& options);

/// They suit these samples.
void require_interpolable(const Dataset& data, const FitOptions& options);

/// The recipe's fields are consistent with each other and with the samples.
void require_recipe(const Dataset& data, const Recipe& recipe);

}  // namespace stiefel::detail
