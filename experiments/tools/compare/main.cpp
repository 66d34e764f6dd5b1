#include <algorithm>
#include <iostream>

#include "harness/command_line.hpp"
#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/gnuplot.hpp"
#include "harness/page.hpp"
#include "tools/compare/output.hpp"
#include "tools/compare/speed.hpp"

namespace {

using namespace stiefel::compare;
using namespace stiefel::harness;

constexpr int kExitBisectSkip = 125;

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
    require_own_table(out / kComparisonFile, "experiment,file,column,row,old,new,excess,outcome");
    require_own_page(out / kComparisonPage);
    require_gnuplot();
  }
  const Comparison comparison =
      compare_folders(before, after, tolerances, flags.texts("ignore"), {flags.texts("only")});
  std::cout << summary_text(comparison);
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
    require_own_table(out / kSpeedFile, "map,operation,n,p,old_seconds,new_seconds");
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

int main(int argc, char** argv) {
  // The verdict travels apart from the exit code, so that no failure can pass for a regression.
  bool has_regressed = false;
  const int code = guarded_main("stiefel-compare", [&] {
    if (const auto arguments = parse_command_line(compare_program(), argc, argv)) {
      const auto& [flags, folders] = *arguments;
      const auto check = flags.flag("speed") ? has_speed_regressed : have_results_regressed;
      has_regressed = check(flags, folders[0], folders[1], join(flags.texts("out"), ""));
    }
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
