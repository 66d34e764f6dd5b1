#pragma once

#include <map>
#include <string>
#include <vector>

#include "tools/sweep/grid.hpp"

// A run is identified by its values. Its number is only its place in one grid.

namespace stiefel::sweep {

/// Whether the two differ only in the order of lists, which changes no result.
bool is_same_run(const harness::Experiment& experiment, const Record& first, const Record& second);

/// Maps the index of each `earlier` run to that of the same run among `runs`, or else of one that
/// computes all that it does. Such a run may add timings, or add names to a list, such as one more
/// chart or plugin. A run without a partner is left out.
std::map<std::size_t, std::size_t> find_runs(const harness::Experiment& experiment,
                                             const std::vector<Record>& runs,
                                             const std::vector<Record>& earlier);

/// "KEY: OLD against NEW" for each key on which two records disagree.
std::vector<std::string> record_differences(Record first, Record second);

}  // namespace stiefel::sweep
