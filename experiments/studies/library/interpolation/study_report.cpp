#include <algorithm>
#include <cmath>

#include "harness/statistics.hpp"
#include "stiefel/interpolation/recipe.hpp"
#include "studies/library/interpolation/design_study.hpp"
#include "studies/library/interpolation/study.hpp"

namespace stiefel::experiments {
namespace {

/// For each curve, alignment and count at which both have a result, the error of `other` over that
/// of `reference`; both are values in the column `contender`.
std::vector<double> error_ratios(const harness::Table& rows, const std::string& contender,
                                 const std::string& other, const std::string& reference) {
  const harness::Table above = rows.where(contender, other);
  std::vector<double> ratios;
  for (std::size_t row = 0; row < above.size(); ++row) {
    harness::Table below = rows.where(contender, reference);
    for (const char* key : {"curve", "align", "count"}) {
      below = below.where(key, above.text(row, key));
    }
    const std::optional<double> top = above.optional_number(row, "error");
    const std::optional<double> bottom =
        below.size() == 0 ? std::nullopt : below.optional_number(0, "error");
    if (top && bottom) {
      ratios.push_back(std::max(*top, kStudyRounding) / std::max(*bottom, kStudyRounding));
    }
  }
  return ratios;
}

std::string geometric_mean_text(std::vector<double> ratios) {
  std::ranges::transform(ratios, ratios.begin(), [](double ratio) { return std::log(ratio); });
  const std::optional<double> mean = harness::mean(ratios);
  return mean ? harness::format_rounded(std::exp(*mean), 3) : "";
}

/// One row for each curve and alignment, and one column for each contender but the reference.
harness::Table ratios_to(const harness::Table& rows, const std::string& contender,
                         const std::string& reference) {
  std::vector<std::string> others = rows.distinct(contender);
  std::erase(others, reference);
  std::vector<std::string> columns{"curve", "align"};
  columns.insert(columns.end(), others.begin(), others.end());
  harness::Table table(columns);
  for (const std::string& align : rows.distinct("align")) {
    for (const std::string& curve : rows.distinct("curve")) {
      const harness::Table panel = rows.where("align", align).where("curve", curve);
      harness::Row row{curve, align};
      for (const std::string& other : others) {
        row.emplace_back(geometric_mean_text(error_ratios(panel, contender, other, reference)));
      }
      table.add_row(std::move(row));
    }
  }
  return table;
}

std::size_t count_close_estimates(const harness::Table& rows) {
  std::size_t count = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    count += rows.optional_number(row, "estimate_miss").value_or(INFINITY) <= 1 ? 1 : 0;
  }
  return count;
}

harness::Table refusals_and_estimates(const harness::Table& rows) {
  harness::Table table({"method", "problems", "refused", "estimate within a factor 10"});
  for (const std::string& method : rows.distinct("method")) {
    const harness::Table own = rows.where("method", method);
    const bool estimates = own.where("error_estimate", "").size() < own.size();
    table.add_row({method, own.size(), own.where("error", "").size(),
                   estimates ? harness::Cell(count_close_estimates(own)) : harness::Cell()});
  }
  return table;
}

/// For each curve and alignment with so many samples, the least error of a baseline over that of
/// auto. A refusal of auto counts as the worst.
std::vector<double> gains_on_best_baseline(const harness::Table& rows) {
  std::vector<double> gains;
  for (const std::string& align : rows.distinct("align")) {
    for (const std::string& curve : rows.distinct("curve")) {
      const harness::Table problem = rows.where("align", align).where("curve", curve);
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
      if (problem.size() > 0) {
        gains.push_back(std::max(best, kStudyRounding) / std::max(own, kStudyRounding));
      }
    }
  }
  return gains;
}

harness::Table gains_by_count(const harness::Table& rows) {
  harness::Table table({"samples", "least", "geometric mean", "most"});
  for (const std::string& count : rows.distinct("count")) {
    const std::vector<double> gains = gains_on_best_baseline(rows.where("count", count));
    table.add_row({count, harness::format_rounded(std::ranges::min(gains), 3),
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
