#pragma once

#include "tools/report/report.hpp"

namespace stiefel::report {

/// The report on a sweep, finished or not: one quantity against each swept
/// key or the chosen one, and its ratios to a baseline if one is chosen.
Report make_sweep_report(const std::filesystem::path& folder, const harness::Workers& workers,
                         const FigureSizes& sizes, const SweepChoice& choice);

}  // namespace stiefel::report
