#pragma once

#include "tools/report/sweep/results.hpp"

namespace stiefel::report {

/// Each point over the baseline's, seed by seed: the median of those ratios, the sign test's 95%
/// interval for it, and the wins. Under six seeds the interval is their range, with the confidence
/// that this has. A seed on which both are undefined is a tie, and has no ratio. Seeds that all
/// give the same numbers count as one, which has no interval.
///
/// The baseline is a value of any dimension, or KEY=VALUE. Throws UsageError if there is no such
/// value, if nothing can be paired with it, or if the quantity is negative.
SweepResults paired_with(const SweepResults& results, const std::string& baseline);

}  // namespace stiefel::report
