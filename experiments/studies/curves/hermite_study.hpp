#pragma once

// What Figure 2 and its ensemble share.

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "harness/experiment.hpp"
#include "stiefel/interpolation/interpolant.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/curves/chosen_curve.hpp"
#include "studies/curves/undefined.hpp"

namespace stiefel::experiments {

struct NamedMetric {
  const char* name;
  double beta;
};
inline constexpr std::array<NamedMetric, 2> kNamedMetrics = {
    {{"canonical", kCanonical}, {"euclidean", kEuclidean}}};

/// Where the charts are anchored: at Q(0), as in the paper, or at the polar factor of the sum of
/// the two samples.
enum class Anchor { start, midpoint };
inline constexpr std::array<Anchor, 2> kAnchors = {Anchor::start, Anchor::midpoint};

const char* anchor_name(Anchor anchor);

/// The key `anchor`.
Anchor chosen_anchor(const harness::Config& config);

/// n, p, steps, beta, charts, anchor and curve.
std::vector<harness::Key> hermite_keys(const std::string& default_steps);

/// Throws SenselessCombination for p > n, and UsageError for an n that is listed twice.
void validate_hermite(const harness::Config& config);

/// Throws SenselessCombination unless each of the `curves` has a seed of its own.
void require_seeds_for_curves(const harness::Config& config);

/// The bytes of one curve on St(n,p) with its interpolants, while it is being evaluated.
double hermite_curve_bytes(const harness::Config& config, double n);

/// The `step`th of the steps + 1 evenly spaced values of t from 0 to `end`.
double hermite_time(const harness::Config& config, std::size_t step, double end = QrCurve::kEnd);

/// The cubic Hermite interpolant of a curve's two ends.
struct HermiteMethod {
  std::optional<Interpolant> interpolant;
  std::optional<Undefined> undefined;  ///< set if there is no interpolant
};
HermiteMethod hermite_method(const ChosenCurve& curve, const ChartType& type, double beta,
                             double end = QrCurve::kEnd, Anchor anchor = Anchor::start);

/// One method's errors in the Frobenius norm.
struct HermiteErrors {
  std::vector<double> by_step;         ///< empty if the method is undefined at any step
  std::optional<Undefined> undefined;  ///< set if it is
};

/// For each of the config's charts.
std::vector<HermiteErrors> hermite_errors(const harness::Config& config, const ChosenCurve& curve,
                                          Anchor anchor, double end = QrCurve::kEnd);

}  // namespace stiefel::experiments
