#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/sweep/grid.hpp"

// A run is identified by its values. Its number is only its place in one grid.

namespace stiefel::sweep {

/// Whether a run of `larger` computes everything that one of `smaller` does. Their values must be
/// equal, except that `larger` may add timings, reorder lists, or add names to a list, such as one
/// more chart or plugin.
bool includes(const std::vector<harness::Key>& keys, const Record& larger, const Record& smaller);

/// Whether the two differ only in the order of lists, which changes no result.
bool is_same_run(const harness::Experiment& experiment, const Record& first, const Record& second);

/// For each record, the run of the grid that has it, or else one that includes it.
std::vector<std::optional<std::size_t>> find_runs(const Grid& grid,
                                                  const std::vector<Record>& records);

/// "KEY: OLD against NEW" for each key on which two records disagree.
std::vector<std::string> record_differences(const Record& first, const Record& second);

}  // namespace stiefel::sweep
