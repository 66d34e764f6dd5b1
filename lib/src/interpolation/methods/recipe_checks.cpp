#include "interpolation/methods/recipe_checks.hpp"

#include <cmath>

#include "geometry/arguments.hpp"
#include "interpolation/methods/method.hpp"

namespace stiefel::detail {

void require_logarithms(const Dataset& data, const std::vector<bool>& logarithmic) {
  for (Index j = 0; j < std::ssize(logarithmic); ++j) {
    Index least = 0;
    if (logarithmic[j] && data.period) {
      throw InvalidArgument("a closed curve cannot have a logarithmic scale");
    }
    if (logarithmic[j] && data.nodes.col(j).minCoeff(&least) <= 0.0) {
      throw_for_sample(least, InvalidArgument("its parameter " + std::to_string(j + 1) +
                                              " is not positive, as a logarithmic scale needs"));
    }
  }
}

void require_recipe(const Dataset& data, const Recipe& recipe) {
  constexpr int kHighestDegree = 9;
  constexpr Index kMostSpareWindow = 1000;
  const Index d = data.nodes.cols();
  const auto require = [](bool holds, const std::string& part) {
    if (!holds) {
      throw InvalidArgument("the recipe's " + part + " does not suit it, or these samples");
    }
  };
  const auto is_one_for_each = [&](const Vector& v) {
    return v.size() == d && v.allFinite() && v.minCoeff() > 0.0;
  };
  const MethodType& type = method_type(recipe.method);
  const bool is_least_squares = recipe.smooths && recipe.scheme == Scheme::polynomial;
  plain_recipe(recipe.scheme, is_least_squares ? 1 : d);
  require_beta(recipe.beta);
  Quantity quantity = recipe.quantity;
  require(type.uses_chart
              ? quantity == Quantity::coordinates
              : quantity == Quantity::entries ||
                    (quantity == Quantity::projectors && data.freedom() == Freedom::span) ||
                    (quantity == Quantity::snapshots && data.has_snapshots),
          "quantity");
  require(recipe.blend_exponent > 0 && recipe.blend_exponent <= 100, "blend exponent");
  require(recipe.snap_radius >= 0.0 &&
              recipe.snap_radius <= (recipe.scheme == Scheme::kriging ? 0.5 : 0.0),
          "snap radius");
  require(recipe.degree >= (recipe.uses_derivatives ? 3 : 1) && recipe.degree <= kHighestDegree &&
              (is_least_squares || recipe.degree % 2 == 1),
          "degree");
  require(recipe.window >= (type.needs_windows ? 2 : 0) &&
              recipe.window <= data.nodes.rows() + kMostSpareWindow,
          "window");
  require(recipe.uses_derivatives ? data.has_slopes : recipe.scheme != Scheme::hermite,
          "use of derivatives");
  require(recipe.scales.size() == 0 || is_one_for_each(recipe.scales), "list of scales");
  require(recipe.logarithmic.empty() || std::ssize(recipe.logarithmic) == d, "list of logarithms");
  require_logarithms(data, recipe.logarithmic);
  require(recipe.nugget >= 0.0 && std::isfinite(recipe.nugget), "nugget");
  if (recipe.scheme == Scheme::kriging) {
    require(recipe.kernel != KernelType::none, "kernel");
    require(is_one_for_each(recipe.lengths), "list of lengths");
    require(!recipe.uses_derivatives || recipe.kernel != KernelType::matern_1_2, "kernel");
  }
}

}  // namespace stiefel::detail
