#pragma once

#include <string>
#include <vector>

#include "harness/config.hpp"
#include "stiefel/interpolation/interpolators.hpp"

namespace stiefel::experiments {

struct HermiteMethod : InterpolatorType {
  bool is_plugin = false;

  /// Of the interpolator `chart`: "start" for the first sample, as in the paper, or "midpoint" for
  /// the polar factor of the sum of the two samples. Empty for the other interpolators.
  std::string anchor;

  bool is_chosen = true;  ///< false at the anchor that the config does not name
};

/// The methods that the keys `interpolators`, `charts` and `anchor` choose, and on request those at
/// the other anchor too. For timing, the checks of a plugin's results can be left out.
enum class HermiteMethods { chosen, at_both_anchors, unguarded };
std::vector<HermiteMethod> hermite_methods(const harness::Config& config, HermiteMethods which);

}  // namespace stiefel::experiments
