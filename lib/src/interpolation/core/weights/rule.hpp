#pragma once

#include <functional>
#include <vector>

#include "stiefel/interpolation/recipe.hpp"

// A scheme on fixed positions, as weights on the data. Positions have one column for each node,
// and ascend if there is one parameter.

namespace stiefel::detail {

/// In place of a parameter's index, selects the value rather than a partial derivative.
inline constexpr int kValue = -1;

struct Term {
  Index node = 0;
  int slope = kValue;  ///< which datum of the node
  double weight = 0.0;
  double rate = 0.0;  ///< the weight's derivative, if a direction was asked for
};

using Stencil = std::vector<Term>;

/// The weights at a position, with their rates unless the direction is kValue.
using Rule = std::function<Stencil(const Vector& position, int direction)>;

/// The same terms with these weights, and these rates if there are any.
Stencil with_weights(Stencil terms, const Vector& weights, const Vector& rates);

/// The default recipe of a scheme: cubic where it has a degree, and on all nodes at once. Throws
/// InvalidArgument if the scheme does not support that many parameters.
Recipe plain_recipe(Scheme scheme, Index parameters);

/// Whether the scheme takes any number of parameters.
bool takes_several_parameters(Scheme scheme);

/// Whether the recipe's rule is a KernelRule, on two nodes or more.
bool has_kernel(const Recipe& recipe);

/// Whether each window is a system so large that only a few can be afforded for one estimate.
inline bool has_large_windows(const Recipe& recipe, Index dimension) {
  return dimension > 1 && has_kernel(recipe) && recipe.window > 150;
}

/// The data that a rule interpolates: each node's value, followed by its slopes if it has any.
Stencil data_terms(const std::vector<bool>& has_slopes, Index dimension);

/// `centre` is where a smoothing rule fits best, and `extent` each parameter's whole range.
Rule make_rule(const Recipe& recipe, const Matrix& positions, Stencil data, const Vector& centre,
               const Vector& extent);

/// The not-a-knot spline of odd degree, or the polynomial if the data are too few for that.
Rule spline_rule(const Vector& nodes, Stencil data, int degree);

/// Σ|w| over the values: how much their errors may be magnified.
double lebesgue_constant(const Stencil& stencil);

/// Throws DomainError (too_long) if the weights are so large that rounding dominates the result.
void require_moderate_weights(const Stencil& stencil, Scheme scheme);

}  // namespace stiefel::detail
