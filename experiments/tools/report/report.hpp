#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "harness/experiment.hpp"
#include "harness/gnuplot.hpp"
#include "harness/page.hpp"
#include "harness/workers.hpp"
#include "tools/report/figure_sizes.hpp"

namespace stiefel::report {

inline constexpr const char* kReportFile = "report.html";

/// The second page of a reproduction, on the experiments that are not about the paper.
inline constexpr const char* kLibraryPageFile = "library.html";

/// What to draw of a sweep. Each is empty for the default.
struct SweepChoice {
  std::string x;
  std::string quantity;
  std::string baseline;
  std::string y;
};

/// A report that is ready to be written.
struct Report {
  std::map<std::string, std::string> pages;         ///< by file
  std::map<std::string, harness::Drawing> figures;  ///< by name
  std::map<std::string, std::string> tables;        ///< by file in tables/

  /// The table that answers a SweepChoice, or that sums up the plugins, for the terminal.
  std::optional<harness::ReportTable> conclusion;
};

/// Shows a table on the page, and gives the report its LaTeX form under that name.
void add_table(harness::Page& page, Report& report, const std::string& name,
               const harness::Table& table, const std::string& caption,
               const harness::CellStyler& styler = {});

/// Throws UsageError if the folder cannot be written, or has a page that we did not write.
void require_usable_report_folder(const std::filesystem::path& folder);

/// Draws the report on the runs in a folder, from their files alone. It writes nothing there.
/// Throws UsageError for a choice that the folder does not offer.
Report make_report(const std::filesystem::path& folder, const harness::Workers& workers,
                   const FigureSizes& sizes, const SweepChoice& choice = {});

/// The same for a sweep, finished or not: one quantity against each swept key or the chosen one.
Report make_sweep_report(const std::filesystem::path& folder, const harness::Workers& workers,
                         const FigureSizes& sizes, const SweepChoice& choice);

/// Writes figures/, tables/ and then the pages, and prints the conclusion.
void write_report(const Report& report, const std::filesystem::path& folder);

}  // namespace stiefel::report
