#pragma once

#include "interpolation/samples/dataset.hpp"

// What a recipe from outside, be it the user's or a stored one, must satisfy. All throw
// InvalidArgument.

namespace stiefel::detail {

void require_logarithms(const Dataset& data, const std::vector<bool>& logarithmic);

/// Its parts go together, and suit these samples.
void require_recipe(const Dataset& data, const Recipe& recipe);

}  // namespace stiefel::detail
