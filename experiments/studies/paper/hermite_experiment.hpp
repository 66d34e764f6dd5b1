#pragma once

// What the three experiments on Hermite interpolation share: keys, tables, timing, and the
// paper's results, against which they are judged.

#include <array>
#include <map>
#include <string>
#include <vector>

#include "harness/experiment.hpp"
#include "studies/claims/claims.hpp"
#include "studies/curves/hermite_study.hpp"

namespace stiefel::experiments {

inline constexpr const char* kHermiteErrorsFile = "hermite_qr.csv";
inline constexpr const char* kEndpointsFile = "endpoints.csv";
inline constexpr const char* kUndefinedFile = "undefined.csv";
inline constexpr const char* kAnchorsFile = "anchors.csv";

inline constexpr const char* kEnsembleErrorsFile = "ensemble_errors.csv";
inline constexpr const char* kEnsembleEndpointsFile = "ensemble_endpoints.csv";
inline constexpr const char* kEnsembleUndefinedFile = "ensemble_undefined.csv";
inline constexpr const char* kEnsembleBandsFile = "ensemble_bands.csv";
inline constexpr const char* kEnsembleMethodsFile = "ensemble_methods.csv";
inline constexpr const char* kEnsembleRankingsFile = "ensemble_rankings.csv";
inline constexpr const char* kEnsembleDistancesFile = "ensemble_distances.csv";
inline constexpr const char* kEnsembleAnchorsFile = "ensemble_anchors.csv";
inline constexpr const char* kEnsembleAnchorBandsFile = "ensemble_anchor_bands.csv";

inline constexpr const char* kInterpolatorsFile = "interpolators.csv";
inline constexpr const char* kFamiliesFile = "families.csv";

struct PaperMethod {
  const char* chart;
  const char* label;
  const char* in_words;
};
inline constexpr std::array<PaperMethod, 3> kPaperMethods = {
    {{"polar-light-cayley", "PL", "Polar-light"},
     {"cayley", "Cay", "Cayley"},
     {"riemann", "RN", "The interpolant in normal coordinates"}}};

struct PublishedDistance {
  std::int64_t n;
  const char* metric;
  double distance;
};
inline constexpr std::array<PublishedDistance, 4> kPublishedDistances = {
    {{80, "canonical", 4.76},
     {80, "euclidean", 5.30},
     {800, "canonical", 4.30},
     {800, "euclidean", 4.35}}};

/// Empty for a shape that the paper does not treat.
std::optional<double> published_distance(std::int64_t n, std::int64_t p, std::string_view metric);

/// The largest errors over t of the paper's methods on one curve, by their labels. An undefined
/// method has an infinite error, and so ranks last.
using PaperErrors = std::map<std::string, double>;

/// Empty unless all three were run, at most one is undefined, and there is a step between the ends.
PaperErrors paper_errors(const CurveErrors& errors);

/// Tests the paper's remarks on the ranking against one curve, if the config is the paper's and the
/// errors are not empty. `scope` ends the name of each quantity.
void check_ranking(audit::Evidence& evidence, const std::string& scope,
                   const harness::Config& config, std::int64_t n, const PaperErrors& errors);

/// Completes a study with the keys n, p, steps, beta, charts, interpolators, anchor, curve and
/// timing, and with their checks. A timed method's error is the largest value of `column` among its
/// rows in `file`, and it is timed on the first of the run's curves on which it is defined. Its
/// claims are about the paper's curve, and are left out on any other.
harness::Experiment hermite_experiment(harness::Experiment study, const std::string& default_steps,
                                       const char* file, const std::string& column);

/// The key `curves`: how many seeds an ensemble has.
harness::Key curves_key();

/// A column of interpolation errors. At the samples they are rounding errors, which may vary.
harness::Column error_column(const char* name);

/// The table that says what is undefined and why. `seed` names its column of seeds.
harness::TableSchema undefined_schema(const char* file, const char* seed);

/// Adds its rows for one curve, after the cells `keys`.
void add_undefined_rows(audit::Evidence& evidence, const char* file, const harness::Row& keys,
                        const harness::Config& config, const NamedDistances& ends,
                        const CurveErrors& errors);

/// The columns method, curves, undefined, q05, median and q95.
std::vector<harness::Column> summary_columns();

/// Their cells for one method, from its largest error on each of one or more curves.
harness::Row summary_cells(const std::vector<CurveErrors>& curves, std::size_t method);

/// The cells q05, median and q95.
harness::Row quantile_cells(const std::vector<double>& errors);

harness::ReportSection hermite_qr_report();
harness::ReportSection hermite_ensemble_report();
harness::ReportSection hermite_interpolators_report();

}  // namespace stiefel::experiments
