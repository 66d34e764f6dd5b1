#pragma once

// The methods of Hermite interpolation, and their errors on one curve.

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "harness/workers.hpp"
#include "stiefel/interpolation/interpolators.hpp"
#include "studies/curves/study_curves.hpp"
#include "studies/curves/undefined.hpp"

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

struct NamedMetric {
  const char* name;
  double beta;
};
inline constexpr std::array<NamedMetric, 2> kNamedMetrics = {
    {{"canonical", kCanonical}, {"euclidean", kEuclidean}}};

/// A distance, or the reason why there is none.
struct MeasuredDistance {
  std::optional<double> value;
  std::optional<Undefined> undefined;
};
using NamedDistances = std::array<MeasuredDistance, kNamedMetrics.size()>;

/// The piece of a curve between two samples.
struct Arc {
  const KnownCurve& curve;
  double start = 0.0;
  double length = kPaperInterval;

  HermiteData data() const;
  NamedDistances distances_between_ends() const;
};

/// The length of the first `step` of the config's equal `steps` over an arc.
double step_time(const harness::Config& config, std::size_t step, double length = kPaperInterval);

/// The errors of one method at each step.
struct HermiteErrors {
  const HermiteMethod* method = nullptr;

  /// If the method is undefined at any step, all are infinite. To leave that case out of a ranking
  /// or a quantile would reward the method for it.
  Vector frobenius;

  std::vector<NamedDistances> distances;  ///< empty if they are undefined or were not requested
  std::optional<Undefined> undefined;
};

using CurveErrors = std::vector<HermiteErrors>;  ///< of each method

/// The methods must outlive the result. The errors as distances cost a Log each, and are measured
/// only on request, for the chosen methods.
CurveErrors hermite_errors(const harness::Config& config, std::span<const HermiteMethod> methods,
                           const Arc& arc, const harness::Workers& workers,
                           bool with_distances = false);

}  // namespace stiefel::experiments
