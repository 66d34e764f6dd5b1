#pragma once

// The methods of Hermite interpolation that a config chooses.

#include <array>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "stiefel/interpolation/interpolators.hpp"

namespace stiefel::experiments {

/// Where the interpolator `chart` anchors its chart: at the first sample, as in the paper, or at
/// the polar factor of the sum of the two samples.
enum class Anchor { start, midpoint };
inline constexpr std::array<Anchor, 2> kAnchors = {Anchor::start, Anchor::midpoint};

const char* anchor_name(Anchor anchor);

/// The key `anchor`.
Anchor chosen_anchor(const harness::Config& config);

/// The key `interpolators`.
harness::Key interpolators_key();

using HermiteMethods = std::vector<InterpolatorType>;

/// The interpolator `chart` in each chosen chart, under the chart's name. Empty unless the config
/// chooses that interpolator.
HermiteMethods chart_methods(const harness::Config& config, Anchor anchor);

/// The chart_methods at the chosen anchor, and then the other chosen interpolators. For timing,
/// the checks of a plugin's results can be left out.
HermiteMethods hermite_methods(const harness::Config& config, bool is_guarded = true);

}  // namespace stiefel::experiments
