#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "stiefel/geometry/manifold.hpp"
#include "stiefel/interpolation/schemes.hpp"

// A way to interpolate has two parts. The scheme turns a parameter into weights on the samples,
// and the method turns the weighted samples into a basis. A fit reports the recipe that it chose:
//
//   std::puts(describe(model.recipe()).c_str());

namespace stiefel {

/// What a method forms the weighted sum of.
enum class Quantity {
  coordinates,  ///< the samples' coordinates in a chart
  entries,      ///< the bases themselves
  projectors,   ///< UUᵀ
  snapshots,    ///< the snapshot matrices that the bases come from
};

/// The covariance kernel of kriging, from the roughest to the smoothest.
enum class KernelType {
  none,        ///< for every other scheme
  matern_1_2,  ///< Matérn with ν = 1/2
  matern_3_2,  ///< ν = 3/2
  matern_5_2,  ///< ν = 5/2
  matern_9_2,  ///< ν = 9/2
  cauchy,      ///< a rational quadratic
  gaussian,    ///< the squared exponential
};

/// The enumerator's name.
std::string_view name_of(Quantity quantity);
/// "matern-1/2" and so on; empty for none.
std::string_view name_of(KernelType kernel);
/// scheme_name, for code that treats all fields of a recipe alike.
std::string_view name_of(Scheme scheme);

/// The inverse of name_of. Throws InvalidArgument, listing the names, for an unknown one.
void parse_name(std::string_view name, Quantity& quantity);
/// The same for a kernel.
void parse_name(std::string_view name, KernelType& kernel);
/// The same for a scheme.
void parse_name(std::string_view name, Scheme& scheme);

/// One way to interpolate, with nothing left to choose. FitOptions::recipe takes it back.
struct Recipe {
  std::string method;                     ///< one of method_names()
  std::string chart;                      ///< empty for a method without a chart
  Quantity quantity = Quantity::entries;  ///< what is weighted
  double beta = kEuclidean;               ///< for a chart that depends on the metric
  Scheme scheme = Scheme::spline;         ///< where the weights come from

  /// Of the spline, of the smoothing polynomial, or of the kernel rᵏ; few samples lower it. 0 takes
  /// the nearest sample, and an interpolating polynomial has no other use for it.
  int degree = 3;

  Index window = 0;               ///< the samples behind each local piece; 0 for all at once
  bool uses_derivatives = false;  ///< whether the samples' derivatives are matched too
  bool smooths = false;           ///< whether the curve may pass beside the samples
  Vector scales;                  ///< the length of each parameter's range; empty for 1
  std::vector<bool> logarithmic;  ///< the parameters whose logarithm is used; empty for none

  KernelType kernel = KernelType::none;  ///< for kriging
  Vector lengths;  ///< the kernel's correlation lengths, as shares of each parameter's range

  /// For kriging, the variance of the noise over that of the curve. For a smoothing spline, the
  /// weight of its roughness.
  double nugget = 0.0;

  /// Where the method breaks down within the parameters' ranges, there is a result with a warning
  /// in place of a DomainError. For square samples it is the nearest orthogonal matrix with their
  /// determinant, if there is a clear one, and otherwise the nearest sample. auto sets this.
  bool falls_back_to_nearest = false;
  /// With several parameters, a window's blending weight falls with this power of its squared
  /// distance.
  int blend_exponent = 3;
  /// Kriging with a nugget passes beside the samples. Within this fraction of a sample's distance
  /// to its nearest neighbour, the curve bends smoothly to pass through the sample.
  double snap_radius = 0.0;

  /// None or one. It interpolates the span alone, as under Alignment::procrustes. The result is
  /// then the basis of that span which is nearest to the columns that this recipe gives.
  std::vector<Recipe> span;
};

/// Calls visit(name, field) for each field but `span`. Saved models and Python use these names.
template <typename SomeRecipe, typename Visitor>
void for_each_field(SomeRecipe& recipe, Visitor visit) {
  visit("method", recipe.method);
  visit("chart", recipe.chart);
  visit("quantity", recipe.quantity);
  visit("beta", recipe.beta);
  visit("scheme", recipe.scheme);
  visit("degree", recipe.degree);
  visit("window", recipe.window);
  visit("uses_derivatives", recipe.uses_derivatives);
  visit("smooths", recipe.smooths);
  visit("scales", recipe.scales);
  visit("logarithmic", recipe.logarithmic);
  visit("kernel", recipe.kernel);
  visit("lengths", recipe.lengths);
  visit("nugget", recipe.nugget);
  visit("falls_back_to_nearest", recipe.falls_back_to_nearest);
  visit("blend_exponent", recipe.blend_exponent);
  visit("snap_radius", recipe.snap_radius);
}

/// "method local; chart cayley; scheme polynomial; windows of 7 samples".
std::string describe(const Recipe& recipe);

/// single, local and projection.
std::span<const std::string_view> method_names();

}  // namespace stiefel
