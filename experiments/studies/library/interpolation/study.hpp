#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>

#include "stiefel/interpolation/sample.hpp"
#include "studies/claims/claims.hpp"

namespace stiefel::experiments {

inline constexpr const char* kStudyMethodsFile = "study_methods.csv";
inline constexpr const char* kStudyChartsFile = "study_charts.csv";
inline constexpr const char* kStudyDesignsFile = "study_designs.csv";
inline constexpr const char* kStudyPointsFile = "study_points.csv";

/// Errors and estimates below this are rounding, in the methods or in the true bases.
inline constexpr double kStudyRounding = 1e-11;

inline double error_ratio(double above, double below) {
  return std::max(above, kStudyRounding) / std::max(below, kStudyRounding);
}

/// Samples to interpolate, and true bases between them that no method sees.
struct InterpolationProblem {
  std::vector<Sample> samples;
  std::vector<Sample> truths;
};

/// Samples as they come in practice: uneven, inexact, of a curve that is not smooth, or, in the
/// last two designs, of several parameters.
inline const std::vector<std::string> kDesigns{"random", "clustered", "gapped", "rounded",  "noisy",
                                               "kink",   "root",      "grid",   "scattered"};

struct StudyCase {
  std::string design;  ///< one of kDesigns, or empty for evenly spread, exact samples
  std::string curve;
  Index parameters;
  Index count;
  std::function<InterpolationProblem()> make;
};

/// Those that the config chooses on known functions. The config must outlive them.
std::vector<StudyCase> cases_on_known_functions(const harness::Config& config);

/// Those on the list of the key `samples`, which the Python package reads. Throws UsageError.
std::vector<StudyCase> cases_on_listed_samples(const harness::Config& config);

/// Such a list, and every file that it names. Throws UsageError.
std::vector<std::filesystem::path> listed_files(const std::string& list);

/// Adds the rows of auto and the baselines, for each alignment of the config. On evenly spread,
/// exact samples it adds those of the library's other methods too, and of single in each chart.
void score_case(const harness::Config& config, const StudyCase& study, audit::Evidence& evidence);

/// The study's part of the report.
harness::ReportSection interpolation_study_report();

}  // namespace stiefel::experiments
