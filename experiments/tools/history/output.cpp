#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/page.hpp"
#include "tools/compare/output.hpp"
#include "tools/history/history.hpp"

namespace stiefel::history {
namespace {

using harness::Table;
using Tone = harness::CellStyle::Tone;

// Hashes along an axis stay this share of its length apart.
constexpr double kLeastTickDistance = 1.0 / 24;

std::string overview(const History& history) {
  const std::size_t gaps = history.commits.size() - history.commits.where("gap", "").size();
  return fmt::format("{} for the worse and {} for the better, in {} of {}{}.",
                     compare::counted(history.steps.where("change", "worse").size(), "step"),
                     history.steps.where("change", "better").size(), history.commits.size(),
                     compare::counted(history.length, "commit"),
                     gaps == 0 ? "" : ", with " + compare::counted(gaps, "gap"));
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

void add_map_figure(const History& history, const std::string& map, harness::Page& page) {
  const Table values = history.values.where("map", map);
  const Table steps = history.steps.where("map", map);
  const harness::Figure figure{
      .name = "history",
      .script = "history.gp",
      .title = map,
      .caption = compare::counted(steps.size(), "step") + ".",
      .height = 3.2,
      .variables = {{"commits", std::to_string(history.length)},
                    {"operations", harness::join(values.distinct("operation"), " ")},
                    {"quantities", harness::join(values.distinct("quantity"), " ")}}};
  const harness::Tables data = {
      {"values.csv", values}, {"steps.csv", steps}, {"ticks.csv", ticks_table(history)}};
  page.figure(figure, harness::draw(figure, data), "");
}

}  // namespace

std::string history_text(const History& history) {
  const Table steps =
      history.steps.select({"commit", "map", "quantity", "change", "factor", "subject"});
  const bool has_gaps = history.commits.where("gap", "").size() < history.commits.size();
  return (steps.size() == 0 ? "" : harness::to_text(steps) + '\n') + overview(history) +
         (has_gaps ? " The page links to their logs; --retry builds them again.\n" : "\n");
}

std::string history_page(const History& history) {
  const Table& commits = history.commits;
  harness::Page page(fmt::format("History from {} to {}", commits.text(0, "commit"),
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
                 return harness::CellStyle{column == "change" ? tone : Tone::plain};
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
               return harness::CellStyle{is_gap ? Tone::notable : Tone::plain,
                                         column == "commit" ? commits.text(row, "log") : ""};
             });
  return page.html();
}

}  // namespace stiefel::history
