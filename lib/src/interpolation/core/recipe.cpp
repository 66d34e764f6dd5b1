#include "stiefel/interpolation/recipe.hpp"

#include <array>

#include "interpolation/core/naming.hpp"
#include "linalg/checks.hpp"

namespace stiefel {
namespace {

constexpr std::array<std::string_view, 4> kQuantityNames{"coordinates", "entries", "projectors",
                                                         "snapshots"};
constexpr std::array<std::string_view, 7> kKernelNames{
    "", "matern-1/2", "matern-3/2", "matern-5/2", "matern-9/2", "cauchy", "gaussian"};

}  // namespace

std::string_view name_of(Quantity quantity) {
  return kQuantityNames.at(static_cast<std::size_t>(quantity));
}
std::string_view name_of(KernelType kernel) {
  return kKernelNames.at(static_cast<std::size_t>(kernel));
}
std::string_view name_of(Scheme scheme) { return scheme_name(scheme); }

void parse_name(std::string_view name, Quantity& quantity) {
  quantity = static_cast<Quantity>(detail::place_of_name(kQuantityNames, name, "quantity name"));
}
void parse_name(std::string_view name, KernelType& kernel) {
  kernel = static_cast<KernelType>(detail::place_of_name(kKernelNames, name, "kernel"));
}
void parse_name(std::string_view name, Scheme& scheme) { scheme = scheme_named(name); }

std::string describe(const Recipe& recipe) {
  std::string text = "method " + recipe.method;
  if (recipe.degree == 0) {
    return recipe.method == "global" ? "the global basis" : "the nearest sample";
  }
  text += recipe.chart.empty() ? " of the " + std::string(name_of(recipe.quantity))
                               : "; chart " + recipe.chart;
  const bool is_polynomial = recipe.scheme == Scheme::polynomial;
  text += "; scheme " + std::string(scheme_name(recipe.scheme));
  if (recipe.scheme == Scheme::kriging) {
    text += " with the kernel " + std::string(name_of(recipe.kernel));
  } else if (is_polynomial ? recipe.smooths : recipe.scheme != Scheme::linear) {
    text += " of degree " + std::to_string(recipe.degree);
  }
  if (recipe.uses_derivatives && recipe.scheme != Scheme::hermite) {
    text += recipe.scheme == Scheme::kriging ? " and derivatives" : " with derivatives";
  }
  if (recipe.smooths) {
    text += is_polynomial ? "; least squares" : "; smoothing";
  }
  if (recipe.nugget > 0.0) {
    text += "; nugget " + detail::show(recipe.nugget);
  }
  if (recipe.window > 0) {
    text += "; windows of " + std::to_string(recipe.window) + " samples";
  }
  for (std::size_t j = 0; j < recipe.logarithmic.size(); ++j) {
    if (recipe.logarithmic[j]) {
      text += "; logarithm of parameter " + std::to_string(j + 1);
    }
  }
  for (Index j = 0; j < recipe.scales.size(); ++j) {
    text += (j == 0 ? "; scales " : ":") + detail::show(recipe.scales[j]);
  }
  for (Index j = 0; j < recipe.lengths.size(); ++j) {
    text += (j == 0 ? "; lengths " : ":") + detail::show(recipe.lengths[j]);
  }
  return recipe.span.empty() ? text : text + "; the span by (" + describe(recipe.span[0]) + ")";
}

}  // namespace stiefel
