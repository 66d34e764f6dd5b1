#pragma once

#include "harness/experiment.hpp"
#include "stiefel/interpolation/alignment.hpp"

namespace stiefel::experiments {

inline constexpr const char* kStudyMethodsFile = "study_methods.csv";
inline constexpr const char* kStudyChartsFile = "study_charts.csv";

/// Errors and estimates below this are rounding, in the methods or in the true bases.
inline constexpr double kStudyRounding = 1e-11;

/// A summary counts a refusal as this error, which is about that of an unrelated basis.
inline constexpr double kErrorOfRefusal = 2.0;

/// The column `error`, in which differences up to `noise` and `relative_noise` do not count.
harness::Column study_error_column(double noise, double relative_noise);

/// The rows that one problem gives, each after the name of its file.
using StudyRows = std::vector<std::pair<const char*, harness::Row>>;

/// Those of `all` that a key names, each once and in the order of `all`.
std::vector<std::string> named_among(const harness::Config& config, const std::string& key,
                                     std::vector<std::string> all);
std::vector<Alignment> named_alignments(const harness::Config& config);

/// A key's values, each once.
std::vector<std::int64_t> ascending_integers(const harness::Config& config, const std::string& key);

/// The study's part of the report.
harness::ReportSection interpolation_study_report();

}  // namespace stiefel::experiments
