#pragma once

#include "interpolation/samples/dataset.hpp"

// Validation of recipes that the user gives or a stored model holds. All throw InvalidArgument.

namespace stiefel::detail {

void require_logarithms(const Dataset& data, const std::vector<bool>& logarithmic);

/// Checks that the recipe's fields are consistent with each other and with the samples.
void require_recipe(const Dataset& data, const Recipe& recipe);

}  // namespace stiefel::detail
