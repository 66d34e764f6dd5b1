#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <map>
#include <set>

#include "harness/command_line.hpp"
#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/gnuplot.hpp"
#include "harness/page.hpp"
#include "tools/compare/comparison.hpp"
#include "tools/compare/speed.hpp"

namespace stiefel::compare {
namespace {

using namespace harness;
using Tone = CellStyle::Tone;

constexpr const char* kComparisonFile = "comparison.csv";
constexpr const char* kComparisonPage = "comparison.html";
constexpr const char* kSpeedFile = "speed.csv";
constexpr int kExitBisectSkip = 125;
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
    const std::optional<double> number = parse_number(text);
    return number ? format_rounded(*number, 10) : text;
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
                     std::isnan(f.excess) ? "" : format_rounded(f.excess, 3), shortened(f.before),
                     shortened(f.after), count.key().second, f.row});
    }
  }
  return table;
}

// What the terminal and the page both show: how the runs differ, each group, and what passes.
std::vector<ReportTable> sections(const Comparison& comparison, std::size_t most_rows) {
  std::vector<ReportTable> all = {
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
void add_overlays(const Comparison& comparison, Page& page) {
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
      const Figure figure{
          .script = "comparison.gp",
          .title = worst.path() + ": " + worst.column,
          .caption = fmt::format("{} of {} rows. The largest excess is {:.3g}, at {}.", data.size(),
                                 quantity->pairs.size(), worst.excess, worst.row),
          .height = 3.2,
          .variables = {{"quantity", worst.column}}};
      page.figure(figure, draw(figure, {{"pairs.csv", data}}));
    }
  }
}

void print_summary(const Comparison& comparison) {
  std::vector<ReportTable> shown = sections(comparison, kPrintedRows);
  shown.resize(std::min(shown.size(), kPrintedSections));
  for (const auto& [heading, table] : shown) {
    fmt::print("{}{}\n", heading.empty() ? "" : heading + '\n',
               table.size() == 0 ? "" : to_text(table));
  }
  fmt::print("{}\n", conclusion(comparison));
}

void write_comparison(const Comparison& comparison, const std::string& sides,
                      const std::filesystem::path& folder) {
  Page page("Comparison of results");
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
  write_file(folder / kComparisonFile, to_csv(table));
  write_file(folder / kComparisonPage, page.html());
}

Program compare_program() {
  return {
      .name = "stiefel-compare",
      .usage =
          "OLD_DIR NEW_DIR [--out DIR] [--config TOLERANCES.ini] [--ignore KEY...] "
          "[--only NAME...]",
      .summary =
          "Compares two runs, reproductions or sweeps row by row. What the mathematics fixes must\n"
          "stay. A rounding error, or that of a method which chooses for itself, may fall but not\n"
          "rise. A verdict must not get worse.\n"
          "Exits with 0 if nothing got worse, 1 if something did or is missing, and 2 if it\n"
          "cannot tell, for whatever reason.",
      .example = "stiefel-compare results/reference results/latest --out comparison",
      .keys =
          {text_key("out", "", "the folder for comparison.csv and comparison.html"),
           text_key("config", "",
                    "tolerances: relative (1e-8), absolute (1e-13), and for rounding errors "
                    "factor (5) and floor (1.1e-16); for all columns or under [COLUMN]"),
           text_key("ignore", "", "keys of the configs in which the runs differ on purpose").list(),
           text_key("only", "", "compare just these experiments or maps").list(),
           flag_key("bisect",
                    "exit with 125 if it cannot tell, so that git bisect run skips the commit"),
           flag_key("speed",
                    "time two builds instead, and write speed.csv; the folders hold the timers "
                    "that ./run_all.sh compare REV --speed builds"),
           flag_key("quick", "with --speed: time the smallest shape only")},
      .positionals = {"OLD_DIR", "NEW_DIR"}};
}

bool have_results_regressed(const Config& flags, const std::string& before,
                            const std::string& after, const std::filesystem::path& out) {
  if (flags.flag("quick")) {
    throw UsageError("--quick goes with --speed only");
  }
  const Tolerances tolerances =
      flags.has("config") ? Tolerances(flags.text("config")) : Tolerances();
  if (!out.empty()) {
    require_own_file(out / kComparisonFile, "experiment,file,column,row,old,new,excess,outcome");
    require_own_file(out / kComparisonPage);
    require_gnuplot();
  }
  const Comparison comparison =
      compare_folders(before, after, tolerances, flags.texts("ignore"), {flags.texts("only")});
  print_summary(comparison);
  if (!out.empty()) {
    write_comparison(comparison, "Old: " + before + ". New: " + after + ".", out);
    std::cout << "Page: " << (out / kComparisonPage).string() << '\n';
  } else if (!comparison.findings.empty()) {
    std::cout << "With --out DIR, every finding is written to a CSV and a page.\n";
  }
  return comparison.regressions() > 0;
}

bool has_speed_regressed(const Config& flags, const std::string& before, const std::string& after,
                         const std::filesystem::path& out) {
  if (flags.has("config") || flags.has("ignore")) {
    throw UsageError("--config and --ignore concern results, and do not go with --speed");
  }
  if (!out.empty()) {
    require_own_file(out / kSpeedFile, "map,operation,n,p,old_seconds,new_seconds");
  }
  const Table speeds = compare_speed(timer_in(before, flags.flag("quick")),
                                     timer_in(after, flags.flag("quick")), {flags.texts("only")});
  std::cout << speed_summary(speeds);
  if (!out.empty()) {
    write_file(out / kSpeedFile, to_csv(speeds));
    std::cout << "Every case: " << (out / kSpeedFile).string() << '\n';
  }
  return speeds.where("outcome", "slower").size() > 0;
}

}  // namespace
}  // namespace stiefel::compare

int main(int argc, char** argv) {
  using namespace stiefel::compare;
  // The verdict travels apart from the exit code, so that no failure can pass for a regression.
  bool has_regressed = false;
  const int code = run_program(compare_program(), argc, argv, [&](const Arguments& arguments) {
    const auto& [flags, folders] = arguments;
    const auto check = flags.flag("speed") ? has_speed_regressed : have_results_regressed;
    has_regressed = check(flags, folders[0], folders[1], join(flags.texts("out"), ""));
    return kExitSuccess;
  });
  if (code == kExitSuccess) {
    return has_regressed ? kExitFailure : kExitSuccess;
  }
  // Not from the parsed flags, since the parsing may be what failed.
  const bool bisects =
      std::find(argv + 1, argv + argc, std::string_view("--bisect")) != argv + argc;
  return bisects ? kExitBisectSkip : kExitUsage;
}
