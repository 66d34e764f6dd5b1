#pragma once

#include <vector>

#include "harness/page.hpp"
#include "tools/report/report.hpp"
#include "tools/report/stored_runs.hpp"

// What the report says of the runs' claims.csv. Each throws UsageError for an unknown verdict.

namespace stiefel::report {

/// A paragraph for the claims that are violated or inconclusive, if there are any.
void add_alarms(harness::Page& page, const std::vector<StoredRun>& runs);

/// What the verdicts bear out, for the report's opening.
std::vector<harness::Finding> claim_findings(const std::vector<StoredRun>& runs);

/// A section for each standing, with the statement and verdict of each claim, and one with all
/// rows.
void add_claims(harness::Page& page, Report& report, const std::vector<StoredRun>& runs);

}  // namespace stiefel::report
