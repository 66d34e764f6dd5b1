#pragma once

#include <vector>

#include "tools/report/report.hpp"
#include "tools/report/stored_runs.hpp"

namespace stiefel::report {

/// The rows of the runs' plugins.csv, with only the columns that a report reads.
harness::Table plugin_record(const std::vector<const harness::Tables*>& runs);

/// Gives the charts in such a record their colours in a figure.
void name_plugin_charts(harness::Figure& figure, const harness::Table& record);

/// A figure or table is printed without the page around it, so the warning goes into the name.
std::string marked_if_failed(const std::string& method, const harness::Table& record);
harness::Table with_failures_marked(const harness::Table& table, const harness::Table& record);

/// What has failed, and which derivatives are finite differences, by the rows of plugins.csv.
void add_plugin_notes(harness::Page& page, const harness::Table& record);

/// The constants that the audit has measured of the plugins' charts. They become the conclusion.
void add_plugin_constants(harness::Page& page, Report& report, const std::vector<StoredRun>& runs);

}  // namespace stiefel::report
