#pragma once

// What the studies of Hermite interpolation share: their keys, and the errors on one curve.

#include <array>
#include <functional>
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

/// n, p, steps, beta, charts, interpolators, anchor and curve.
std::vector<harness::Key> hermite_keys(const std::string& default_steps);

/// The key `curves`: how many seeds an ensemble has.
harness::Key curves_key();

/// Throws SenselessCombination for p > n, and UsageError if an n or a method's name occurs twice.
void validate_hermite(const harness::Config& config);

/// Throws SenselessCombination unless each of the `curves` has a seed of its own.
void require_seeds_for_curves(const harness::Config& config);

/// Both of these checks.
void validate_ensemble(const harness::Config& config);

/// The bytes of the largest curve with its interpolants, while it is being evaluated.
double hermite_curve_bytes(const harness::Config& config);

/// The peak bytes of an ensemble.
double ensemble_bytes(const harness::Config& config, int threads);

/// A table without rows for each schema.
harness::Results empty_results(const std::vector<harness::TableSchema>& schemas);

/// A column of interpolation errors. At the samples they are rounding errors, which may vary.
harness::Column error_column(const char* name);

/// The table that says what is undefined and why. `seed` names its column of seeds.
harness::TableSchema undefined_schema(const char* file, const char* seed);

/// The piece of a curve between two samples.
struct Arc {
  const ChosenCurve& curve;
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

/// The distances between the two samples of an arc.
NamedDistances end_distances(const Arc& arc);

/// The errors of one method at each step. There are none if it is undefined at any step.
struct HermiteErrors {
  std::vector<double> frobenius;
  std::vector<NamedDistances> distances;
  std::optional<Undefined> undefined;

  /// The largest Frobenius error. It is infinite if the method is undefined, since to leave that
  /// case out of a ranking or a quantile would reward the method for it.
  double largest() const;
};

/// For each method. The errors as distances cost a Log each, and are measured only on request.
std::vector<HermiteErrors> hermite_errors(const harness::Config& config,
                                          const HermiteMethods& methods, const Arc& arc,
                                          const harness::Workers& workers,
                                          bool with_distances = false);

/// The columns `keys`, and then curves, undefined, q05, median and q95.
std::vector<harness::Column> summary_columns(std::vector<harness::Column> keys);

/// The 5%, 50% and 95% quantiles after the cells of `row`.
harness::Row with_band(harness::Row row, const std::vector<double>& values);

/// A row for summary_columns, from the largest error on each curve.
harness::Row summary_row(harness::Row keys, const std::vector<double>& largest);

/// The experiment with the key `timing`. A method's error is the largest value of `column` among
/// its rows in `file`. It is timed on the first of the run's curves on which it is defined.
harness::Experiment with_hermite_timing(harness::Experiment experiment, const char* file,
                                        const char* column, const std::string& error_label);

/// Empty if the column has no number.
std::optional<double> largest_in_column(const harness::Table& table, const char* column);

}  // namespace stiefel::experiments
