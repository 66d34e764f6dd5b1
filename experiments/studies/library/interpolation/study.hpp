#pragma once

#include <algorithm>

#include "harness/experiment.hpp"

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

/// The study's part of the report.
harness::ReportSection interpolation_study_report();

}  // namespace stiefel::experiments
