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

/// Only a method that chooses for itself may get better. The mathematics fixes the others.
harness::Meaning meaning_of_study_error(const harness::Table& table, std::size_t row);

/// Those of `all` that a key names, each once and in the order of `all`.
std::vector<std::string> named_among(const harness::Config& config, const std::string& key,
                                     std::vector<std::string> all);
std::vector<Alignment> named_alignments(const harness::Config& config);

/// A key's values, each once.
std::vector<std::int64_t> ascending_integers(const harness::Config& config, const std::string& key);

/// The study's part of the report.
harness::ReportSection interpolation_study_report();

}  // namespace stiefel::experiments
