#pragma once

#include "interpolation/select/selection.hpp"

namespace stiefel::detail {

/// The recipe, with Recipe::span if the alignment is automatic and the span is predicted better on
/// its own. That happens where the columns mix faster than their span moves.
Recipe with_span_recipe(const Dataset& data, const FitOptions& options, Recipe recipe);

}  // namespace stiefel::detail
