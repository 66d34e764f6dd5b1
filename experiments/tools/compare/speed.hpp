#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "harness/table.hpp"
#include "tools/compare/selection.hpp"

// Tests whether one build is slower than another on a noisy machine. The two are timed alternately,
// so that slow drift cancels from each round's ratio. A sign test on those ratios assumes nothing
// about the distribution of the noise.

namespace stiefel::compare {

/// Seconds for one call, by the name of the case: "MAP/OPERATION/N/P".
using Timings = std::map<std::string, double>;

/// Times the named cases once, or every case if none is named.
using Timer = std::function<Timings(const std::vector<std::string>& cases)>;

/// Runs FOLDER/stiefel-timer; if `quick`, on its smallest shape only. It throws UsageError if the
/// program fails.
Timer timer_in(const std::filesystem::path& folder, bool quick);

/// Times both, and spends further rounds on the cases that seem to differ. Each row is one case:
/// map, operation, n, p, old_seconds, new_seconds, ratio, low, high, rounds, outcome.
///
/// The outcome is `slower`, `faster`, `same`, `unclear`, `added` or `missing`. If no true ratio is
/// past the threshold and rounds are independent, any `slower` at all has a chance under 1%.
/// Throws UsageError if the two share no case, or `only` names a map that neither has.
harness::Table compare_speed(const Timer& before, const Timer& after, Selection only = {});

/// For a terminal: the cases that are not the same, and the conclusion.
std::string speed_summary(const harness::Table& speeds);

}  // namespace stiefel::compare
