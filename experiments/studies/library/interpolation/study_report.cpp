#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "stiefel/interpolation/recipe.hpp"
#include "studies/library/interpolation/study.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

/// Where a summary must count a refusal, it takes this error: about that of an unrelated basis.
constexpr double kErrorOfRefusal = 2.0;

/// The error of each method or chart on one problem. It is empty for a refusal.
using ProblemErrors = std::map<std::string, std::optional<double>>;

std::vector<ProblemErrors> errors_by_problem(const harness::Table& rows) {
  const char* const contender = rows.has_column("chart") ? "chart" : "method";
  std::vector<std::string> keys = {"design", "curve", "parameters", "align", "count"};
  std::erase_if(keys, [&](const std::string& key) { return !rows.has_column(key); });
  std::vector<ProblemErrors> problems;
  for (const harness::Table& problem : groups_of(rows, keys)) {
    ProblemErrors& errors = problems.emplace_back();
    for (std::size_t row = 0; row < problem.size(); ++row) {
      errors[problem.text(row, contender)] = problem.optional_number(row, "error");
    }
  }
  return problems;
}

std::string shown_ratio(double ratio) { return harness::format_rounded(ratio, 3); }

std::string geometric_mean(const std::vector<double>& ratios) {
  const auto add_log = [](double sum, double ratio) { return sum + std::log(ratio); };
  const double sum = std::accumulate(ratios.begin(), ratios.end(), 0.0, add_log);
  return ratios.empty() ? "" : shown_ratio(std::exp(sum / static_cast<double>(ratios.size())));
}

/// A column for each contender but the reference. A cell is the mean ratio of the two errors, over
/// the problems on which both have a result or a refusal counts.
ReportColumns ratios_to(const std::string& reference, std::vector<std::string> contenders,
                        bool counts_refusals = false) {
  std::erase(contenders, reference);
  ReportColumns columns;
  for (const std::string& other : contenders) {
    columns.emplace_back(other, [=](const harness::Table& rows) {
      std::vector<double> ratios;
      for (ProblemErrors& errors : errors_by_problem(rows)) {
        if (errors.contains(other) && (counts_refusals || (errors[other] && errors[reference]))) {
          ratios.push_back(error_ratio(errors[other].value_or(kErrorOfRefusal),
                                       errors[reference].value_or(kErrorOfRefusal)));
        }
      }
      return geometric_mean(ratios);
    });
  }
  return columns;
}

/// For each problem, the least error of a baseline over that of auto.
std::vector<double> gains_on_baselines(const harness::Table& rows) {
  std::vector<double> gains;
  for (ProblemErrors& errors : errors_by_problem(rows)) {
    double best = kErrorOfRefusal;
    for (const auto& [method, error] : errors) {
      if (method != "auto" && std::ranges::count(method_names(), method) == 0) {
        best = std::min(best, error.value_or(kErrorOfRefusal));
      }
    }
    gains.push_back(error_ratio(best, errors["auto"].value_or(kErrorOfRefusal)));
  }
  return gains;
}

/// The problems on which auto has at most twice the error of the best baseline.
std::int64_t near_the_best(const harness::Table& rows) {
  return std::ranges::count_if(gains_on_baselines(rows), [](double gain) { return gain >= 0.5; });
}

std::size_t refusals(const harness::Table& rows) { return rows.where("error", "").size(); }

/// The percentage of the points that a column counts.
CellOf percent_of_points(const char* column) {
  return [=](const harness::Table& rows) {
    const auto points = static_cast<double>(std::max<std::int64_t>(total(rows, "points"), 1));
    return shown_number(100 * static_cast<double>(total(rows, column)) / points, 2);
  };
}

/// One row for each design, and one for all together.
harness::ReportTable by_design(const char* caption, const harness::Table& rows,
                               const ReportColumns& columns) {
  harness::ReportTable shown = summary_table(caption, rows, {"design"}, columns);
  if (rows.size() > 0) {
    shown.table.add_row(joined({"all"}, cells_of(rows, columns)));
  }
  return shown;
}

std::vector<harness::ReportTable> study_tables(const harness::Tables& tables) {
  const harness::Table& methods = tables.at(kStudyMethodsFile);
  const harness::Table& charts = tables.at(kStudyChartsFile);
  const harness::Table& designs = tables.at(kStudyDesignsFile);
  const auto close_estimates = [](const harness::Table& rows) {
    const std::vector<double> decades = rows.numbers("estimate_miss");
    return decades.empty() ? harness::Cell()
                           : std::ranges::count_if(decades, [](double gap) { return gap <= 1; });
  };
  const auto modest_estimates = [](const harness::Table& rows) {
    int count = 0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const std::optional<double> estimate = rows.optional_number(row, "error_estimate");
      count += estimate && error_ratio(*estimate, rows.number(row, "error")) <= 30 ? 1 : 0;
    }
    return count;
  };
  const auto problems = [](const harness::Table& rows) {
    return rows.where("method", "auto").size();
  };
  std::vector<harness::ReportTable> shown{
      summary_table("Each error over that of auto: the geometric mean over the numbers of samples "
                    "at which the method gives a result.",
                    methods, {"curve", "align"}, ratios_to("auto", methods.distinct("method"))),
      summary_table(
          "The error of the best baseline over that of auto for each count of samples, across the "
          "curves and alignments.",
          methods, {"count"},
          {{"least",
            [](auto& rows) { return shown_ratio(std::ranges::min(gains_on_baselines(rows))); }},
           {"geometric mean", [](auto& rows) { return geometric_mean(gains_on_baselines(rows)); }},
           {"most",
            [](auto& rows) { return shown_ratio(std::ranges::max(gains_on_baselines(rows))); }}}),
      summary_table("How often each method refuses, and how often its largest estimate is near its "
                    "largest error.",
                    methods, {"method"},
                    {{"problems", &harness::Table::size},
                     {"refused", refusals},
                     {"estimate within a factor 10", close_estimates}}),
      by_design("Samples as they come in practice: on how many problems auto has at most twice the "
                "error of the best baseline, and the error of three baselines over that of auto, "
                "as a geometric mean. A refusal counts as an error of 2.",
                designs,
                joined({{"problems", problems}, {"near the best", near_the_best}},
                       ratios_to("auto", {"entrywise", "spline-7", "kriging"}, true))),
      by_design("The estimates of auto on those problems. One is low where the error is over 10 "
                "times as large, and silent if no warning comes with it; the worst silent one is "
                "given as error over estimate. Modest counts the problems whose largest estimate "
                "is at most 30 times their largest error.",
                designs.where("method", "auto"),
                {{"points", total_of("points")},
                 {"low, %", percent_of_points("low_estimates")},
                 {"silently low, %", percent_of_points("silent_low_estimates")},
                 {"worst silent", largest_of("largest_silent_ratio")},
                 {"modest", modest_estimates},
                 {"refused", refusals}})};
  if (const std::vector<std::string> names = charts.distinct("chart"); names.size() > 1) {
    shown.insert(shown.begin() + 3,
                 summary_table("The method single: the error in each chart over that in " +
                                   names[0] + ", as a geometric mean where both give a result.",
                               charts, {"curve", "align"}, ratios_to(names[0], names)));
  }
  return shown;
}

std::vector<harness::Finding> study_findings(const harness::Tables& tables) {
  std::vector<harness::Finding> findings;
  std::vector<std::string> parts;
  for (const harness::Table& rows : groups_of(tables.at(kStudyMethodsFile), {"count"})) {
    parts.push_back(fmt::format("{} with {} samples", geometric_mean(gains_on_baselines(rows)),
                                rows.text(0, "count")));
  }
  if (!parts.empty()) {
    findings.push_back(
        {harness::Finding::Kind::is_new,
         "On smooth curves with exact samples, we divide the error of the best baseline by that of "
         "the method auto, so a ratio above 1 favours auto. The geometric mean of this ratio is " +
             harness::join(parts, ", ") + "."});
  }
  if (const harness::Table& rows = tables.at(kStudyDesignsFile); rows.size() > 0) {
    findings.push_back(
        {harness::Finding::Kind::is_new,
         fmt::format("On uneven, inexact and rough samples, and with several parameters, auto has "
                     "at most twice the error of the best baseline on {} of {} problems. Its error "
                     "exceeds 10 times its estimate at {}% of the points.",
                     near_the_best(rows), rows.where("method", "auto").size(),
                     percent_of_points("low_estimates")(rows).text)});
  }
  return findings;
}

}  // namespace

harness::ReportSection interpolation_study_report() {
  return {"Which interpolation method to use",
          "Each method gets the same samples of a curve, and is judged by its largest error "
          "between them. The baselines are the nearest sample, the polar factor of a cubic spline, "
          "of a spline of degree 7 and of the kriging of each entry, and for subspaces the method "
          "of Amsallem and Farhat.",
          {{"interpolation-study", "interpolation_study.gp", "Error against the number of samples",
            "The error of a basis is the Frobenius distance from the true one, and that of a span "
            "is the part of the result outside the true span. A missing marker is a refusal."},
           {.name = "interpolation-estimates",
            .script = "interpolation_estimates.gp",
            .title = "The estimate against the true error",
            .caption = "The method auto on uneven, inexact and rough samples, and with several "
                       "parameters. Each problem shows nine of its points, evenly by rank from its "
                       "highest estimate to its lowest, relative to the error. Points below the "
                       "lower dotted line are underestimated over 10 times.",
            .needs = kStudyPointsFile}},
          study_tables,
          {},
          study_findings,
          true};
}

}  // namespace stiefel::experiments
