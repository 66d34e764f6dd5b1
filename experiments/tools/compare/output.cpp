#include "tools/compare/output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/page.hpp"

namespace stiefel::compare {
namespace {

using harness::Table;
using Tone = harness::CellStyle::Tone;

constexpr std::size_t kPrintedSections = 9;
constexpr std::size_t kPrintedRows = 8;
constexpr std::size_t kRowsOnPage = 100;
constexpr std::size_t kRowsWithCloseCalls = 5;  // What is the same only fills a table up to this.
constexpr std::size_t kMostOverlays = 12;
constexpr std::size_t kMostOverlayPoints = 600;

std::string conclusion(const Comparison& comparison) {
  const auto count = [&](Outcome outcome) {
    return std::ranges::count(comparison.findings, outcome, &Finding::outcome);
  };
  const std::size_t regressions = comparison.regressions();
  return fmt::format(
      "{}: {} in {} values{}; {} improved, {} added{}", regressions == 0 ? "PASS" : "FAIL",
      counted(regressions, "regression"), comparison.cells,
      regressions == 0 ? "" : ", as " + counted(comparison.groups().size(), "finding"),
      count(Outcome::improved), count(Outcome::added),
      count(Outcome::retired) == 0 ? "" : fmt::format(", {} retired", count(Outcome::retired)));
}

// The first finding of each outcome in each quantity, with a count; at most `limit` rows.
Table quantities_table(const std::vector<Finding>& ranked, std::size_t limit) {
  const auto kind = [](const Finding& f) {
    return std::pair(f.outcome, f.path() + (f.column.empty() ? "" : " " + f.column) +
                                    (f.operation.empty() ? "" : " of " + f.operation));
  };
  const auto shortened = [](const std::string& text) {
    const std::optional<double> number = harness::parse_number(text);
    return number ? harness::format_rounded(*number, 10) : text;
  };
  std::map<std::pair<Outcome, std::string>, std::size_t> counts;
  for (const Finding& finding : ranked) {
    ++counts[kind(finding)];
  }
  Table table({"outcome", "count", "excess", "old", "new", "quantity", "worst row"});
  for (const Finding& f : ranked) {
    const auto count = counts.extract(kind(f));
    const bool is_same = f.outcome == Outcome::same;
    if (count && table.size() < (is_same ? kRowsWithCloseCalls : limit)) {
      table.add_row({outcome_name(f.outcome), is_same ? "" : std::to_string(count.mapped()),
                     std::isnan(f.excess) ? "" : harness::format_rounded(f.excess, 3),
                     shortened(f.before), shortened(f.after), count.key().second, f.row});
    }
  }
  return table;
}

// What the terminal and the page both show: how the runs differ, each group, and what passes.
std::vector<harness::ReportTable> sections(const Comparison& comparison, std::size_t most_rows) {
  std::vector<harness::ReportTable> all = {
      {comparison.differences.size() == 0
           ? "The runs have the same commit, compiler, BLAS, kernel and CPU."
           : "",
       comparison.differences}};
  const auto groups = comparison.groups();
  for (const auto& [name, regressions] : groups) {
    all.push_back({fmt::format("Finding {} of {}, {}: {}", all.size(), groups.size(), name,
                               counted(regressions.size(), "regression")),
                   quantities_table(regressions, most_rows)});
  }
  std::vector<Finding> passing = comparison.ranked();
  std::erase_if(passing, [](const Finding& f) {
    return is_regression(f.outcome) || (f.outcome == Outcome::same && f.excess <= 0);
  });
  if (!passing.empty()) {
    all.push_back({"What passes", quantities_table(passing, most_rows)});
  }
  return all;
}

// The pairs in order of their old value. Of each stretch of a long column, the worst is kept.
Table overlay_table(std::vector<NumberPair> pairs) {
  std::erase_if(pairs, [](const NumberPair& p) { return !std::isfinite(p.before + p.after); });
  std::ranges::stable_sort(pairs, {}, &NumberPair::before);
  Table table({"rank", "old", "new", "excess"});
  const auto stretch = static_cast<std::ptrdiff_t>(pairs.size() / kMostOverlayPoints + 1);
  for (auto start = pairs.begin(); start != pairs.end();) {
    const auto end = std::ranges::next(start, stretch, pairs.end());
    const auto worst = std::ranges::max_element(start, end, {}, &NumberPair::excess);
    table.add_row({worst - pairs.begin() + 1, worst->before, worst->after, worst->excess});
    start = end;
  }
  return table;
}

// Every quantity with a regression, and the nearest to one in each experiment; the worst first.
void add_overlays(const Comparison& comparison, harness::Page& page) {
  std::multimap<double, const Quantity*, std::greater<>> ranked;
  for (const Quantity& quantity : comparison.quantities) {
    // A column that holds one number throughout makes a poor picture, unless it has changed.
    const bool varies = std::ranges::any_of(
        quantity.pairs, [&](const auto& p) { return p.after != quantity.pairs.front().before; });
    ranked.emplace(varies ? quantity.nearest.excess : -HUGE_VAL, &quantity);
  }
  std::set<std::string> folders;
  std::size_t drawn = 0;
  for (const auto& [excess, quantity] : ranked) {
    const Finding& worst = quantity->nearest;
    const Table data = overlay_table(quantity->pairs);
    if (data.size() > 0 && (folders.insert(worst.folder).second || excess > 1) &&
        drawn++ < kMostOverlays) {
      const harness::Figure figure{
          .name = "overlay",
          .script = "comparison.gp",
          .title = worst.path() + ": " + worst.column,
          .caption = fmt::format("{} of {} rows. The largest excess is {:.3g}, at {}.", data.size(),
                                 quantity->pairs.size(), worst.excess, worst.row),
          .height = 3.2,
          .variables = {{"quantity", worst.column}}};
      page.figure(figure, harness::draw(figure, {{"pairs.csv", data}}), "");
    }
  }
}

}  // namespace

std::string counted(std::size_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string summary_text(const Comparison& comparison) {
  std::vector<harness::ReportTable> shown = sections(comparison, kPrintedRows);
  shown.resize(std::min(shown.size(), kPrintedSections));
  std::string text;
  for (const auto& [heading, table] : shown) {
    text +=
        (heading.empty() ? "" : heading + '\n') + (table.size() == 0 ? "" : to_text(table)) + '\n';
  }
  return text + conclusion(comparison) + '\n';
}

void require_own_table(const std::filesystem::path& file, const std::string& header) {
  harness::require_writable_folder(file.parent_path());
  if (exists(file) && !harness::read_file(file).starts_with(header)) {
    throw harness::UsageError("'" + file.string() +
                              "' would be replaced, but stiefel did not write it; move it away");
  }
}

void write_comparison(const Comparison& comparison, const std::string& sides,
                      const std::filesystem::path& folder) {
  harness::Page page("Comparison of results");
  page.paragraph(conclusion(comparison), comparison.regressions() == 0 ? Tone::good : Tone::bad);
  page.paragraph(sides + " The excess is the change divided by the change that is allowed.");
  page.links("Every finding", {kComparisonFile});
  for (const auto& [heading, table] : sections(comparison, kRowsOnPage)) {
    page.heading(heading.empty() ? "What differs between the runs" : heading, 3);
    if (table.size() > 0) {
      page.table(table);
    }
  }
  page.heading("Old and new");
  add_overlays(comparison, page);

  Table table({"experiment", "file", "column", "row", "old", "new", "excess", "outcome", "map"});
  for (const Finding& f : comparison.ranked()) {
    table.add_row({f.folder, f.file, f.column, f.row, f.before, f.after,
                   std::isnan(f.excess) ? std::nullopt : std::optional(f.excess),
                   outcome_name(f.outcome), f.map});
  }
  harness::write_file(folder / kComparisonFile, to_csv(table));
  harness::write_file(folder / kComparisonPage, page.html());
}

}  // namespace stiefel::compare
