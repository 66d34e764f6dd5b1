#pragma once

#include "interpolation/methods/curve.hpp"

// The alternative to interpolating: one basis for all parameters.

namespace stiefel::detail {

/// The `count` leading POD vectors of all snapshots or, without snapshots, of all bases.
Matrix global_basis(const Dataset& data, Index count);

/// Leave-one-out errors of that basis, and how many of its modes match the best recipe.
Trial validate_global_basis(const Dataset& data, const std::optional<Recipe>& best);

}  // namespace stiefel::detail
