#include "interpolation/select/options.hpp"

#include <array>
#include <cmath>

#include "geometry/arguments.hpp"
#include "interpolation/core/node_checks.hpp"
#include "interpolation/methods/recipe_checks.hpp"

namespace stiefel {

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
  if (options.method != "auto") {
    std::vector<std::string_view> names{"auto"};
    names.insert(names.end(), method_names().begin(), method_names().end());
    place_of_name(names, options.method, "method");
  }
  require_beta(options.beta);
  if (options.period && !(*options.period > 0.0 && std::isfinite(*options.period))) {
    throw InvalidArgument("the period must be positive and finite");
  }
  if (!(options.smoothing >= 0.0) || options.rank < 0 || options.leading < 0) {
    throw InvalidArgument(
        "the smoothing, the rank and the count of leading columns must not be negative");
  }
  if (options.rank > 0 && options.values.size() != 0) {
    throw InvalidArgument("values belong to modes, but a rank says that the samples are snapshots");
  }
  if (options.degree && (*options.degree % 2 != 1 || *options.degree > 7)) {
    throw InvalidArgument("the degree must be 1, 3, 5 or 7");
  }
  if (options.degree && options.scheme == Scheme::kriging) {
    throw InvalidArgument("the scheme kriging has no degree");
  }
  if (options.recipe &&
      (options.method != "auto" || options.scheme || options.degree || !options.scale.empty())) {
    throw InvalidArgument(
        "a recipe leaves nothing to choose: give no method, scheme, degree or scale with it");
  }
  if (options.recipe && options.smoothing > 0.0 && options.smoothing != kAutomaticSmoothing) {
    throw InvalidArgument("a recipe says how far it smooths, so it takes no limit on that");
  }

  if (options.rank > 0 && options.alignment == Alignment::none) {
    throw InvalidArgument("the bases of snapshots have arbitrary signs, so they must be aligned");
  }
}

void detail::require_interpolable(const Dataset& data, const FitOptions& options) {
  if (data.used.size() < 2) {
    throw InvalidArgument("at least two different samples are needed");
  }
  if (data.nodes.cols() > 1) {
    require_spanning_nodes(data.nodes);
  }
  if (options.recipe) {
    require_recipe(data, *options.recipe);
  }
  if (options.scheme && (options.scheme != Scheme::polynomial || options.smoothing == 0.0)) {
    plain_recipe(*options.scheme, data.nodes.cols());
  }
  if (options.scheme == Scheme::hermite && !data.has_slopes) {
    throw InvalidArgument("the scheme hermite needs derivatives");
  }
}

}  // namespace stiefel
