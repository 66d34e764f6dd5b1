#pragma once

// What the studies of Hermite interpolation share: their keys, and the errors on one curve.

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/experiment.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/curves/chosen_curve.hpp"
#include "studies/curves/hermite_methods.hpp"
#include "studies/curves/undefined.hpp"

namespace stiefel::experiments {

struct NamedMetric {
  const char* name;
  double beta;
};
inline constexpr std::array<NamedMetric, 2> kNamedMetrics = {
    {{"canonical", kCanonical}, {"euclidean", kEuclidean}}};

/// Completes a study with the keys n, p, steps, beta, charts, interpolators, anchor, curve and
/// timing, and with their checks. A timed method's error is the largest value of `column` among its
/// rows in `file`, and it is timed on the first of the run's curves on which it is defined.
harness::Experiment hermite_experiment(harness::Experiment study, const std::string& default_steps,
                                       const char* file, const std::string& column);

/// The key `curves`: how many seeds an ensemble has.
harness::Key curves_key();

/// Throws SenselessCombination unless each of the `curves` has a seed of its own.
void require_seeds_for_curves(const harness::Config& config);

/// Adds the rows to a table, each between the cells `before` and `after`.
void add_rows(harness::Table& table, const harness::Row& before,
              const std::vector<harness::Row>& rows, const harness::Row& after = {});

/// A column of interpolation errors. At the samples they are rounding errors, which may vary.
harness::Column error_column(const char* name);

/// The table that says what is undefined and why. `seed` names its column of seeds.
harness::TableSchema undefined_schema(const char* file, const char* seed);

/// The piece of a curve between two samples.
struct Arc {
  const KnownCurve& curve;
  double start = 0.0;
  double length = QrCurve::kEnd;

  HermiteData data() const;
};

/// The length of the first `step` of the config's equal `steps` over an arc.
double step_time(const harness::Config& config, std::size_t step, double length = QrCurve::kEnd);

/// A distance, or the reason why there is none.
struct MeasuredDistance {
  std::optional<double> value;
  std::optional<Undefined> undefined;
};
using NamedDistances = std::array<MeasuredDistance, kNamedMetrics.size()>;

/// The errors of one method at each step. There are none if it is undefined at any step.
struct HermiteErrors {
  std::string method;
  std::vector<double> frobenius;
  std::vector<NamedDistances> distances;
  std::optional<Undefined> undefined;

  /// The largest Frobenius error. It is infinite if the method is undefined, since to leave that
  /// case out of a ranking or a quantile would reward the method for it.
  double largest() const;
};

using CurveErrors = std::vector<HermiteErrors>;  ///< of each method
using Ensemble = std::vector<CurveErrors>;       ///< of each curve

/// The errors as distances cost a Log each, and are measured only on request.
CurveErrors hermite_errors(const harness::Config& config, const HermiteMethods& methods,
                           const Arc& arc, const harness::Workers& workers,
                           bool with_distances = false);

/// All that Figure 2 measures on one curve.
struct CurveStudy {
  CurveStudy() = default;
  CurveStudy(const harness::Config& config, const Arc& arc, const harness::Workers& workers,
             bool with_distances);

  NamedDistances ends;                     ///< between the two samples
  CurveErrors errors;                      ///< of every chosen method
  std::map<Anchor, CurveErrors> anchored;  ///< of the interpolator `chart`
  std::vector<harness::Row> undefined;     ///< method, quantity, reason and message
};

/// The largest error of each method, by its name.
std::map<std::string, double> largest_errors(const CurveErrors& errors);

/// The columns `keys`, and then method, curves, undefined, q05, median and q95.
std::vector<harness::Column> summary_columns(std::vector<harness::Column> keys);

/// Those last six cells for each method, from its largest error on each curve.
std::vector<harness::Row> summary_rows(const Ensemble& curves);

}  // namespace stiefel::experiments
