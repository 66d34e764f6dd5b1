#include "interpolation/select/options.hpp"

#include <array>
#include <cmath>

#include "geometry/arguments.hpp"

namespace stiefel {
namespace {

void refuse_if(bool is_wrong, const char* message) {
  if (is_wrong) {
    throw InvalidArgument(message);
  }
}

void require_logarithm(const detail::Dataset& data, Index parameter) {
  refuse_if(data.period.has_value(), "a closed curve cannot have a logarithmic scale");
  if (Index least = 0; data.nodes.col(parameter).minCoeff(&least) <= 0.0) {
    detail::throw_for_sample(least,
                             InvalidArgument("its parameter " + std::to_string(parameter + 1) +
                                             " is not positive, as a logarithmic scale needs"));
  }
}

}  // namespace

Scale scale_named(std::string_view name) {
  constexpr std::array<std::string_view, 3> kNames{"auto", "linear", "log"};
  return static_cast<Scale>(detail::place_of_name(kNames, name, "scale"));
}

void require_fit_size(Index samples, Index parameters) {
  if (parameters > kMostParameters) {
    throw InvalidArgument("a fit takes at most " + std::to_string(kMostParameters) +
                          " parameters, but there are " + std::to_string(parameters));
  }
  const Index most = parameters > 1 ? kMostScatteredSamples : kMostSamplesOnLine;
  if (samples > most) {
    throw InvalidArgument("a fit takes at most " + std::to_string(most) + " samples with " +
                          (parameters > 1 ? "several parameters" : "one parameter") +
                          "; thin them out, or fit their range in parts");
  }
}

void detail::require_options(const FitOptions& options) {
  std::vector<std::string_view> names{"auto"};
  names.insert(names.end(), method_names().begin(), method_names().end());
  place_of_name(names, options.method, "method");
  require_beta(options.beta);
  refuse_if(options.period && !(*options.period > 0.0 && std::isfinite(*options.period)),
            "the period must be positive and finite");
  refuse_if(!(options.smoothing >= 0.0) || options.rank < 0 || options.leading < 0,
            "the smoothing, the rank and the count of leading columns must not be negative");
  refuse_if(options.rank > 0 && options.values.size() != 0,
            "values belong to modes, but a rank says that the samples are snapshots");
  refuse_if(options.rank > 0 && options.alignment == Alignment::none,
            "the bases of snapshots have arbitrary signs, so they must be aligned");
  refuse_if(options.degree && (*options.degree % 2 != 1 || *options.degree > 7),
            "the degree must be 1, 3, 5 or 7");
  refuse_if(options.degree && options.scheme == Scheme::kriging,
            "the scheme kriging has no degree");
  refuse_if(options.recipe && (options.method != "auto" || options.scheme || options.degree ||
                               !options.scale.empty()),
            "a recipe leaves nothing to choose: give no method, scheme, degree or scale with it");
  refuse_if(options.recipe && options.smoothing > 0.0 && options.smoothing != kAutomaticSmoothing,
            "a recipe says how far it smooths, so it takes no limit on that");
}

void detail::require_interpolable(const Dataset& data, const FitOptions& options) {
  const Index d = data.nodes.cols();
  refuse_if(data.used.size() < 2, "at least two different samples are needed");
  if (options.recipe) {
    require_recipe(data, *options.recipe);
  }
  if (options.scheme && (options.scheme != Scheme::polynomial || options.smoothing == 0.0)) {
    plain_recipe(*options.scheme, d);
  }
  refuse_if(options.scheme == Scheme::hermite && !data.has_slopes,
            "the scheme hermite needs derivatives");
  const Index scales = std::ssize(options.scale);
  if (scales > 1 && scales != d) {
    throw InvalidArgument("there are " + std::to_string(scales) + " scales for " +
                          std::to_string(d) + " parameter(s); give one for all, or one for each");
  }
  for (Index j = 0; scales > 0 && j < d; ++j) {
    if (options.scale[j % scales] == Scale::logarithmic) {
      require_logarithm(data, j);
    }
  }
}

void detail::require_recipe(const Dataset& data, const Recipe& recipe) {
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
  const bool is_kriging = recipe.scheme == Scheme::kriging;
  const bool is_least_squares = recipe.smooths && recipe.scheme == Scheme::polynomial;
  plain_recipe(recipe.scheme, is_least_squares ? 1 : d);
  require_beta(recipe.beta);
  const Quantity quantity = recipe.quantity;
  require(type.uses_chart ? quantity == Quantity::coordinates
                          : quantity == Quantity::entries || quantity == modelled_quantity(data) ||
                                (quantity == Quantity::snapshots && data.has_snapshots),
          "quantity");
  require(recipe.blend_exponent > 0 && recipe.blend_exponent <= 100, "blend exponent");
  require(recipe.snap_radius >= 0.0 && recipe.snap_radius <= (is_kriging ? 0.5 : 0.0),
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
  for (Index j = 0; j < std::ssize(recipe.logarithmic); ++j) {
    if (recipe.logarithmic[j]) {
      require_logarithm(data, j);
    }
  }
  require(recipe.nugget >= 0.0 && std::isfinite(recipe.nugget), "nugget");
  if (is_kriging) {
    require(recipe.kernel != KernelType::none, "kernel");
    require(is_one_for_each(recipe.lengths), "list of lengths");
    require(!recipe.uses_derivatives || recipe.kernel != KernelType::matern_1_2, "kernel");
  }
}

}  // namespace stiefel
