#include "tools/report/plugins_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "plugins/record.hpp"
#include "studies/report_table.hpp"

namespace stiefel::report {
namespace {

/// "1.414 on St(4,2)": that quantile of a column, and the first shape that gives the same digits.
std::string quantile_text(const std::vector<harness::Table>& tables, const char* column,
                          double level, int digits, const char* none = "") {
  const auto rounded = [=](double value) { return fmt::format("{:#.{}g}", value, digits); };
  std::vector<double> values;
  std::map<std::string, std::string> shapes;
  for (const harness::Table& rows : tables) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (const std::optional<double> value = rows.optional_number(row, column)) {
        values.push_back(*value);
        shapes.emplace(rounded(*value), rows.text(row, "n") + ',' + rows.text(row, "p"));
      }
    }
  }
  if (values.empty()) {
    return none;
  }
  std::ranges::sort(values);
  const std::string text =
      rounded(values[std::lround(level * static_cast<double>(values.size() - 1))]);
  return fmt::format("{} on St({})", text, shapes.at(text));
}

/// The headings and cells that one run has for a chart.
std::vector<std::pair<std::string, std::string>> constants_in(const StoredRun& run,
                                                              const std::string& chart) {
  const auto rows = [&](const char* file) { return run.tables.at(file).where("chart", chart); };
  const auto largest = [&](const std::string& quantity) {
    return quantile_text({run.tables.at("search.csv").where("quantity", quantity + chart),
                          run.tables.at("samples.csv").where("quantity", quantity + chart)},
                         "value", 1.0, 4);
  };
  // On some small shapes all metrics have the same geodesics, so only the last and largest is used.
  const auto order = [&](const char* method) {
    const harness::Table& all = run.tables.at("orders.csv");
    const auto last = [&](const char* key) { return all.text(all.size() - 1, key); };
    const harness::Table fits = rows("orders.csv").where("n", last("n")).where("p", last("p"));
    return quantile_text({fits.where("method", method)}, "order", 0.5, 2);
  };
  if (run.experiment->name == "conditioning") {
    return {{"largest ‖dR‖", largest("derivative-")}, {"largest ‖dR⁻¹‖", largest("inverse-")}};
  }
  if (run.experiment->name == "neighbourhoods") {
    const char* none = rows("breakdown.csv").size() > 0 ? "none found" : "no inverse";
    return {{"least radius", quantile_text({rows("breakdown.csv"), rows("breakdown_search.csv")},
                                           "radius", 0.0, 4, none)}};
  }
  if (run.experiment->name == "convergence") {
    return {{"order of Euclidean gap", order("exp-euclidean")},
            {"order of canonical gap", order("exp-canonical")}};
  }
  return {};
}

std::vector<std::string> failed_plugins(const harness::Table& record) {
  return record.where("outcome", plugins::kFailed).distinct("name");
}

}  // namespace

harness::Table plugin_record(const std::vector<const harness::Tables*>& runs) {
  harness::Table record({"kind", "name", "check", "outcome", "detail"});
  for (const harness::Tables* tables : runs) {
    if (tables->contains(plugins::kPluginsFile)) {
      const harness::Table own = tables->at(plugins::kPluginsFile).select(record.columns());
      std::ranges::for_each(own.rows(), [&](const harness::Row& row) { record.add_row(row); });
    }
  }
  return record;
}

void name_plugin_charts(harness::Figure& figure, const harness::Table& record) {
  figure.variables["plugin_charts"] = harness::join(plugins::recorded_charts(record), " ");
  figure.variables["failed_plugins"] = harness::join(failed_plugins(record), " ");
}

std::string marked_if_failed(const std::string& method, const harness::Table& record) {
  for (const std::string& name : failed_plugins(record)) {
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

void add_plugin_notes(harness::Page& page, const harness::Table& record) {
  for (const std::string& name : record.distinct("name")) {
    const harness::Table checks = record.where("name", name);
    const harness::Table failed = checks.where("outcome", plugins::kFailed);
    if (failed.size() > 0) {
      std::string text = fmt::format(
          "The plugin's {} failed these checks: {}. The reason for {} is: {}. See {} for the "
          "others.",
          name, harness::join(failed.distinct("check"), ", "), failed.text(0, "check"),
          failed.text(0, "detail"), plugins::kPluginsFile);
      std::erase(text, '$');  // A plugin's message is not TeX.
      page.paragraph(text, harness::CellStyle::Tone::bad);
    }
    const harness::Table missing = checks.where("outcome", plugins::kDifferenced);
    if (missing.size() > 0) {
      page.paragraph(
          fmt::format("{} has no {}, so finite differences stand in, with about ten digits.", name,
                      harness::join(missing.distinct("check"), " or ")));
    }
  }
}

void add_plugin_constants(harness::Page& page, Report& report, const std::vector<StoredRun>& runs) {
  harness::Table cells({"chart", "heading", "text"});
  for (const StoredRun& run : runs) {
    for (const std::string& chart : plugins::recorded_charts(plugin_record({&run.tables}))) {
      for (const auto& [heading, text] : constants_in(run, chart)) {
        cells.add_row({chart, heading, text});
      }
    }
  }
  if (cells.size() == 0) {
    return;
  }
  report.conclusion = experiments::summary_table(
      "Measured constants of the plugins' charts, each with the shape that gave it. None is "
      "proven, and a larger shape may be worse. The inverse's derivative is taken at Exp(ξ) for "
      "‖ξ‖₂ up to 1. The radius is the least ‖ξ‖₂ at which the inverse fails. A gap is the "
      "distance from Exp. Its order is the retraction's plus one, so 3 means a second-order "
      "retraction.",
      cells, {"chart"}, experiments::columns_by(cells, "heading", experiments::text_of("text")));
  add_table(page, report, "plugin-constants", report.conclusion->table, report.conclusion->caption);
}

}  // namespace stiefel::report
