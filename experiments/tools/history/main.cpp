#include <fmt/format.h>

#include <cmath>
#include <iostream>

#include "harness/command_line.hpp"
#include "harness/csv.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/page.hpp"
#include "tools/compare/comparison.hpp"
#include "tools/history/history.hpp"

namespace {

using namespace stiefel::harness;
using namespace stiefel::history;
using stiefel::compare::counted;
using Tone = CellStyle::Tone;

constexpr const char* kHistoryPage = "history.html";
constexpr const char* kValuesFile = "history.csv";
constexpr const char* kStepsFile = "steps.csv";

// Hashes along an axis stay this share of its length apart.
constexpr double kLeastTickDistance = 1.0 / 24;

std::string overview(const History& history) {
  const std::size_t gaps = history.commits.size() - history.commits.where("gap", "").size();
  return fmt::format(
      "{} for the worse and {} for the better, in {} of {}{}.",
      counted(history.steps.where("change", "worse").size(), "step"),
      history.steps.where("change", "better").size(), history.commits.size(),
      counted(history.length, "commit"),
      gaps == 0 ? "" : ", with " + counted(gaps, "gap") + " that --retry builds again");
}

// The commits, of which only some have their hash as a tick.
Table ticks_table(const History& history) {
  Table table({"place", "gap", "tick"});
  double last_tick = -HUGE_VAL;
  for (std::size_t row = 0; row < history.commits.size(); ++row) {
    const double place = history.commits.number(row, "place");
    if (place - last_tick >= kLeastTickDistance * static_cast<double>(history.length)) {
      last_tick = place;
    }
    table.add_row({place, history.commits.text(row, "gap"),
                   last_tick == place ? history.commits.text(row, "commit") : ""});
  }
  return table;
}

void add_map_figure(const History& history, const std::string& map, Page& page) {
  const Table values = history.values.where("map", map);
  const Table steps = history.steps.where("map", map);
  const Figure figure{.script = "history.gp",
                      .title = map,
                      .caption = counted(steps.size(), "step") + ".",
                      .height = 3.2,
                      .variables = {{"commits", std::to_string(history.length)},
                                    {"operations", join(values.distinct("operation"), " ")},
                                    {"quantities", join(values.distinct("quantity"), " ")}}};
  const Tables data = {
      {"values.csv", values}, {"steps.csv", steps}, {"ticks.csv", ticks_table(history)}};
  page.figure(figure, draw(figure, data));
}

std::string history_page(const History& history) {
  const Table& commits = history.commits;
  Page page(fmt::format("History from {} to {}", commits.text(0, "commit"),
                        commits.text(commits.size() - 1, "commit")));
  page.paragraph(overview(history),
                 history.steps.where("change", "worse").size() == 0 ? Tone::good : Tone::bad);
  page.links("The numbers", {kValuesFile, kStepsFile});

  if (history.steps.size() > 0) {
    page.heading("Steps");
    page.table(history.steps.select(
                   {"commit", "map", "quantity", "change", "factor", "subject", "operations"}),
               "The factor is the new value over the old one, where it changed most.",
               [&](std::size_t row, const std::string& column) {
                 const Tone tone =
                     history.steps.text(row, "change") == "worse" ? Tone::bad : Tone::good;
                 return CellStyle{column == "change" ? tone : Tone::plain};
               });
  }

  page.heading("Each map");
  page.paragraph(
      "The error is the geometric mean of the relative errors in the accuracy experiment. The time "
      "is the geometric mean over the shapes, relative to its first value. A red line marks a step "
      "for the worse, a green one a step for the better, and a grey band a commit that could not "
      "be measured. The maps that got worse come first.");
  std::vector<std::string> maps = history.values.distinct("map");
  std::stable_partition(maps.begin(), maps.end(), [&](const std::string& map) {
    return history.steps.where("map", map).where("change", "worse").size() > 0;
  });
  for (const std::string& map : maps) {
    add_map_figure(history, map, page);
  }

  page.heading("The commits that were built");
  page.table(commits.select({"commit", "date", "subject", "gap"}),
             "Each hash links to the log of its build.",
             [&](std::size_t row, const std::string& column) {
               const bool is_gap = column == "gap" && !commits.text(row, "gap").empty();
               return CellStyle{is_gap ? Tone::notable : Tone::plain,
                                column == "commit" ? commits.text(row, "log") : ""};
             });
  return page.html();
}

Program history_program() {
  return {
      .name = "stiefel-history",
      .usage = "A..B [--samples N] [--quick] [--retry] --out DIR --builder PROGRAM",
      .summary =
          "Measures each map's error and time at the commits from A to B, or at an even sample of\n"
          "them, bisects to the commit of each step, and writes DIR/history.html. Results are "
          "kept\n"
          "in DIR and used again. ./run_all.sh history runs it, and gives the last four options.",
      .example = "./run_all.sh history HEAD~20..HEAD --samples 6",
      .keys =
          {integer_key("samples", "10", 2, 100000, "the most commits to build before bisecting"),
           flag_key("quick", "measure small matrices only"),
           flag_key("retry", "build again the commits that were gaps"),
           text_key("out", "", "the folder for the page, the builds and the results").required(),
           text_key("repository", ".", "the git repository"),
           text_key("builder", "",
                    "PROGRAM COMMIT WORK TARGET builds into WORK/build, and exits with 1 if "
                    "that commit does not build")
               .required(),
           text_key("setup", "default",
                    "what else the builds depend on; each text has its own results")},
      .positionals = {"A..B"}};
}

int history_main(const Arguments& arguments) {
  const Config& flags = arguments.config;
  const Range range = read_range(flags.text("repository"), arguments.positionals[0]);
  const std::filesystem::path out = flags.text("out");
  require_own_file(out / kHistoryPage);
  for (const char* file : {kValuesFile, kStepsFile}) {
    require_own_file(out / file, "place,commit,");
  }
  require_gnuplot();
  Store store(flags);

  const History history = measure_history(range, flags.integer("samples"), store);
  if (history.steps.size() > 0) {
    std::cout << to_text(history.steps.select(
                     {"commit", "map", "quantity", "change", "factor", "subject"}))
              << '\n';
  }
  std::cout << overview(history) << '\n';
  const std::string page = history_page(history);
  write_file(out / kValuesFile, to_csv(history.values));
  write_file(out / kStepsFile, to_csv(history.steps));
  write_file(out / kHistoryPage, page);
  std::cout << "Page: " << (out / kHistoryPage).string() << '\n';
  return kExitSuccess;
}

}  // namespace

int main(int argc, char** argv) { return run_program(history_program(), argc, argv, history_main); }
