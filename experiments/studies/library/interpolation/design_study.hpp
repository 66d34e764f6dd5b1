#pragma once

// The study's second part: auto and the baselines on the samples of designs.hpp.

#include "studies/library/interpolation/study.hpp"

namespace stiefel::experiments {

inline constexpr const char* kStudyDesignsFile = "study_designs.csv";
inline constexpr const char* kStudyPointsFile = "study_points.csv";

/// `designs` and `parameters`.
std::vector<harness::Key> design_keys();

std::vector<harness::TableSchema> design_schemas();

/// The rows for the tables of design_schemas().
std::vector<StudyRows> run_designs(const harness::Config& config, const harness::Workers& workers);

/// Of the table of designs: auto against the baselines, and its estimates against its errors.
std::vector<harness::ReportTable> design_tables(const harness::Table& rows);
std::vector<harness::Finding> design_findings(const harness::Table& rows);

}  // namespace stiefel::experiments
