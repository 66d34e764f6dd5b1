#include <algorithm>
#include <cmath>

#include "harness/statistics.hpp"
#include "stiefel/interpolation/recipe.hpp"
#include "studies/library/interpolation/design_study.hpp"
#include "studies/library/interpolation/study.hpp"
#include "studies/report_table.hpp"

namespace stiefel::experiments {
namespace {

std::string geometric_mean_text(std::vector<double> ratios) {
  std::ranges::transform(ratios, ratios.begin(), [](double ratio) { return std::log(ratio); });
  const std::optional<double> mean = harness::mean(ratios);
  return mean ? harness::format_rounded(std::exp(*mean), 3) : "";
}

double error_ratio(double above, double below) {
  return std::max(above, kStudyRounding) / std::max(below, kStudyRounding);
}

/// One row for each curve and alignment, and one column for each contender but the reference. A
/// cell is the mean ratio of the two errors, over the counts at which both have a result.
harness::Table ratios_to(const harness::Table& all, const std::string& contender,
                         const std::string& reference) {
  std::vector<std::string> others = all.distinct(contender);
  std::erase(others, reference);
  ReportColumns columns{{"curve", text_of("curve")}, {"align", text_of("align")}};
  for (const std::string& other : others) {
    columns.emplace_back(other, [&](const harness::Table& rows) {
      std::vector<double> ratios;
      for (const harness::Table& problem : groups_of(rows, {"count"})) {
        const auto above = largest_in_column(problem.where(contender, other), "error");
        const auto below = largest_in_column(problem.where(contender, reference), "error");
        if (above && below) {
          ratios.push_back(error_ratio(*above, *below));
        }
      }
      return geometric_mean_text(ratios);
    });
  }
  return grouped_table(all, {"curve", "align"}, columns);
}

harness::Table refusals_and_estimates(const harness::Table& all) {
  const auto refused = [](const harness::Table& rows) { return rows.where("error", "").size(); };
  const auto close_estimates = [](const harness::Table& rows) {
    const std::vector<double> decades = rows.numbers("estimate_miss");
    return decades.empty() ? harness::Cell()
                           : std::ranges::count_if(decades, [](double gap) { return gap <= 1; });
  };
  return grouped_table(all, {"method"},
                       {{"method", text_of("method")},
                        {"problems", &harness::Table::size},
                        {"refused", refused},
                        {"estimate within a factor 10", close_estimates}});
}

/// The least error of a baseline over that of auto. A refusal counts as kErrorOfRefusal.
double gain_on_best_baseline(const harness::Table& problem) {
  double own = kErrorOfRefusal;
  double best = kErrorOfRefusal;
  for (std::size_t row = 0; row < problem.size(); ++row) {
    const std::string& method = problem.text(row, "method");
    const double error = problem.optional_number(row, "error").value_or(kErrorOfRefusal);
    if (method == "auto") {
      own = error;
    } else if (std::ranges::count(method_names(), method) == 0) {
      best = std::min(best, error);
    }
  }
  return error_ratio(best, own);
}

harness::Table gains_by_count(const harness::Table& all) {
  harness::Table table({"samples", "least", "geometric mean", "most"});
  for (const harness::Table& rows : groups_of(all, {"count"})) {
    std::vector<double> gains;
    std::ranges::transform(groups_of(rows, {"curve", "align"}), std::back_inserter(gains),
                           gain_on_best_baseline);
    table.add_row({rows.text(0, "count"), harness::format_rounded(std::ranges::min(gains), 3),
                   geometric_mean_text(gains),
                   harness::format_rounded(std::ranges::max(gains), 3)});
  }
  return table;
}

std::vector<harness::ReportTable> study_tables(const harness::Tables& tables) {
  const harness::Table& methods = tables.at(kStudyMethodsFile);
  const harness::Table& charts = tables.at(kStudyChartsFile);
  std::vector<harness::ReportTable> shown{
      {"Each error over that of auto: the geometric mean over the numbers of samples at which the "
       "method gives a result.",
       ratios_to(methods, "method", "auto")},
      {"The error of the best baseline over that of auto, across the curves and alignments.",
       gains_by_count(methods)},
      {"How often each method refuses, and how often its largest estimate is near its largest "
       "error.",
       refusals_and_estimates(methods)}};
  if (charts.distinct("chart").size() > 1) {
    const std::string first = charts.text(0, "chart");
    shown.push_back({"The method single: the error in each chart over that in " + first +
                         ", as a geometric mean where both give a result.",
                     ratios_to(charts, "chart", first)});
  }
  std::ranges::move(design_tables(tables.at(kStudyDesignsFile)), std::back_inserter(shown));
  return shown;
}

std::vector<harness::Finding> study_findings(const harness::Tables& tables) {
  std::vector<harness::Finding> findings = design_findings(tables.at(kStudyDesignsFile));
  const harness::Table gains = gains_by_count(tables.at(kStudyMethodsFile));
  std::vector<std::string> parts;
  for (std::size_t row = 0; row < gains.size(); ++row) {
    parts.push_back(gains.text(row, "geometric mean") + " with " + gains.text(row, "samples") +
                    " samples");
  }
  if (!parts.empty()) {
    findings.insert(
        findings.begin(),
        {harness::Finding::Kind::is_new,
         "On smooth curves with exact samples, we divide the error of the best baseline by that of "
         "the method auto, so a ratio above 1 favours auto. The geometric mean of this ratio is " +
             harness::join(parts, ", ") + "."});
  }
  return findings;
}

}  // namespace

harness::ReportSection interpolation_study_report() {
  return {
      "Which interpolation method to use",
      "Each method gets the same samples of a curve, and is judged by its largest error between "
      "them. The baselines are the nearest sample, the polar factor of a cubic spline, of a spline "
      "of degree 7 and of the kriging of each entry, and for subspaces the method of Amsallem and "
      "Farhat.",
      {{"interpolation-study", "interpolation_study.gp", "Error against the number of samples",
        "The error of a basis is the Frobenius distance from the true one, and that of a span is "
        "the part of the result outside the true span. A missing marker is a refusal."},
       {.name = "interpolation-estimates",
        .script = "interpolation_estimates.gp",
        .title = "The estimate against the true error",
        .caption =
            "The method auto on uneven, inexact and rough samples, and with several parameters. "
            "Each problem shows nine of its points, evenly by rank from its highest estimate to "
            "its lowest, "
            "relative to the error. Points below the lower dotted line are underestimated over 10 "
            "times.",
        .needs = kStudyPointsFile}},
      study_tables,
      {},
      study_findings,
      true};
}

}  // namespace stiefel::experiments
