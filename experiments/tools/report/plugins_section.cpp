#include "tools/report/plugins_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "plugins/record.hpp"

namespace stiefel::report {
namespace {

using Match = std::vector<std::pair<const char*, std::string>>;

struct Measured {
  double value = 0.0;
  std::string shape;
};

/// The numbers of a column in the rows that match, over some tables of one experiment.
std::vector<Measured> measured_in(const StoredRun& run, std::initializer_list<const char*> files,
                                  const Match& match, const char* column) {
  std::vector<Measured> found;
  for (const char* file : files) {
    harness::Table rows = run.tables.at(file);
    for (const auto& [key, value] : match) {
      rows = rows.where(key, value);
    }
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (const std::optional<double> number = rows.optional_number(row, column)) {
        found.push_back(
            {*number, fmt::format("St({},{})", rows.text(row, "n"), rows.text(row, "p"))});
      }
    }
  }
  return found;
}

/// "1.414 on St(4,2)": the value of that rank, on the first shape that gives the same digits.
std::string ranked_text(const std::vector<Measured>& found, double level, int digits,
                        const char* none = "") {
  if (found.empty()) {
    return none;
  }
  const auto rounded = [&](const Measured& one) {
    return fmt::format("{:#.{}g}", one.value, digits);
  };
  std::vector<Measured> sorted = found;
  std::ranges::sort(sorted, {}, &Measured::value);
  const std::string text =
      rounded(sorted[std::lround(level * static_cast<double>(sorted.size() - 1))]);
  return text + " on " + std::ranges::find(found, text, rounded)->shape;
}

/// The headings and cells that one run has for a chart.
std::vector<std::pair<std::string, std::string>> constants_in(const StoredRun& run,
                                                              const std::string& chart) {
  const std::string& experiment = run.experiment->name;
  if (experiment == "conditioning") {
    const auto largest = [&](const std::string& quantity) {
      return ranked_text(measured_in(run, {"search.csv", "samples.csv"},
                                     {{"quantity", quantity + chart}}, "value"),
                         1.0, 4);
    };
    return {{"largest ‖dR‖", largest("derivative-")}, {"largest ‖dR⁻¹‖", largest("inverse-")}};
  }
  if (experiment == "neighbourhoods") {
    const bool is_followed = run.tables.at("breakdown.csv").where("chart", chart).size() > 0;
    return {{"least radius", ranked_text(measured_in(run, {"breakdown.csv", "breakdown_search.csv"},
                                                     {{"chart", chart}}, "radius"),
                                         0.0, 4, is_followed ? "none found" : "no inverse")}};
  }
  const harness::Table& orders = run.tables.at("orders.csv");
  // On some small shapes all metrics have the same geodesics, so only the last and largest is used.
  const auto order = [&](const char* method) {
    const std::size_t last = orders.size() - 1;
    const Match match = {{"chart", chart},
                         {"method", method},
                         {"n", orders.text(last, "n")},
                         {"p", orders.text(last, "p")}};
    return ranked_text(measured_in(run, {"orders.csv"}, match, "order"), 0.5, 2);
  };
  return {{"order of Euclidean gap", order("exp-euclidean")},
          {"order of canonical gap", order("exp-canonical")}};
}

}  // namespace

void name_plugin_charts(harness::Figure& figure, const harness::Table& record) {
  if (record.size() > 0) {
    figure.variables["plugin_charts"] = harness::join(plugins::recorded_charts(record), " ");
    figure.variables["failed_plugins"] =
        harness::join(record.where("outcome", plugins::kFailed).distinct("name"), " ");
  }
}

std::string marked_if_failed(const std::string& method, const harness::Table& record) {
  if (record.size() == 0) {
    return method;
  }
  for (const std::string& name : record.where("outcome", plugins::kFailed).distinct("name")) {
    if (method == name || method == "de-casteljau-" + name) {
      return method + " (failed its checks)";
    }
  }
  return method;
}

harness::Table with_failures_marked(const harness::Table& table, const harness::Table& record) {
  harness::Table marked(table.columns());
  for (harness::Row row : table.rows()) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (table.columns()[k] == "method" || table.columns()[k] == "chart") {
        row[k] = marked_if_failed(row[k].text, record);
      }
    }
    marked.add_row(row);
  }
  return marked;
}

void add_plugin_notes(harness::Page& page, const std::vector<harness::Table>& records) {
  std::map<std::string, std::map<std::string, std::string>> failed;  // by name and check
  std::map<std::string, std::set<std::string>> differenced;
  for (const harness::Table& record : records) {
    for (std::size_t row = 0; row < record.size(); ++row) {
      const std::string& name = record.text(row, "name");
      if (record.text(row, "outcome") == plugins::kFailed) {
        failed[name].emplace(record.text(row, "check"), record.text(row, "detail"));
      } else if (record.text(row, "outcome") == plugins::kDifferenced) {
        differenced[name].insert(record.text(row, "check"));
      }
    }
  }
  for (const auto& [name, details] : failed) {
    std::vector<std::string> checks;
    for (const auto& entry : details) {
      checks.push_back(entry.first);
    }
    std::string text = fmt::format(
        "The plugin's {} failed these checks: {}. The reason for {} is: {}. See {} for the others.",
        name, harness::join(checks, ", "), checks.front(), details.begin()->second,
        plugins::kPluginsFile);
    std::erase(text, '$');  // A plugin's message is not TeX.
    page.paragraph(text, harness::CellStyle::Tone::bad);
  }
  for (const auto& [name, methods] : differenced) {
    page.paragraph(
        fmt::format("{} has no {}, so finite differences stand in, with about ten digits.", name,
                    harness::join({methods.begin(), methods.end()}, " or ")));
  }
}

void add_plugin_constants(harness::Page& page, Report& report, const std::vector<StoredRun>& runs) {
  std::vector<std::string> columns{"chart"};
  std::map<std::string, std::map<std::string, std::string>> cells;  // by chart and column
  for (const StoredRun& run : runs) {
    const std::string& name = run.experiment->name;
    if (name != "conditioning" && name != "neighbourhoods" && name != "convergence") {
      continue;
    }
    for (const std::string& chart :
         plugins::recorded_charts(run.tables.at(plugins::kPluginsFile))) {
      cells[chart]["chart"] = chart;
      for (const auto& [column, cell] : constants_in(run, chart)) {
        cells[chart][column] = cell;
        if (std::ranges::count(columns, column) == 0) {
          columns.push_back(column);
        }
      }
    }
  }
  if (cells.empty()) {
    return;
  }
  harness::Table table(columns);
  for (auto& entry : cells) {
    harness::Row row;
    for (const std::string& column : columns) {
      row.emplace_back(entry.second[column]);
    }
    table.add_row(row);
  }
  report.conclusion = {
      "Measured constants of the plugins' charts, each with the shape that gave it. None is "
      "proven, "
      "and a larger shape may be worse. The inverse's derivative is taken at Exp(ξ) for ‖ξ‖₂ up to "
      "1. The radius is the least ‖ξ‖₂ at which the inverse fails. A gap is the distance from "
      "Exp. Its order is the retraction's plus one, so 3 means a second-order retraction.",
      table};
  add_table(page, report, "plugin-constants", table, report.conclusion->caption);
}

}  // namespace stiefel::report
