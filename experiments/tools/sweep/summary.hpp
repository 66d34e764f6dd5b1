#pragma once

#include <vector>

#include "tools/sweep/observations.hpp"

namespace stiefel::sweep {

/// One for each sweep plot of the experiment, with no runs yet.
std::vector<Observations> summarised_quantities(const Grid& grid);

/// file, quantity, statistic, series, the axes, seeds, q05, median, q95, undefined. The seed is
/// among the axes only if nothing else is swept.
harness::Table summary_table(const Grid& grid, const std::vector<Observations>& quantities);

}  // namespace stiefel::sweep
