#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "studies/library/interpolation/design_study.hpp"
#include "studies/library/interpolation/study.hpp"

namespace stiefel::experiments {
namespace {

/// Sums over the problems, each of which is a row of auto and those of the baselines after it.
struct Tally {
  double problems = 0;
  double near_best = 0;  // auto has at most twice the error of the best baseline
  double points = 0;
  double low = 0;
  double silently_low = 0;
  double largest_silent_ratio = 0;
  double modest = 0;  // the largest estimate is at most 30 times the largest error
  std::map<std::string, std::pair<double, double>> log_ratios;  // their sum and count, by baseline

  std::string mean_ratio(const std::string& baseline) const {
    const auto found = log_ratios.find(baseline);
    return found == log_ratios.end()
               ? ""
               : harness::format_rounded(std::exp(found->second.first / found->second.second), 3);
  }
};

Tally tally_of(const harness::Table& rows) {
  const auto error_in = [&](std::size_t row) {
    return std::max(rows.optional_number(row, "error").value_or(kErrorOfRefusal), kStudyRounding);
  };
  Tally tally;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows.text(row, "method") != "auto") {
      continue;
    }
    const auto number = [&](const char* column, double if_refused) {
      return rows.optional_number(row, column).value_or(if_refused);
    };
    const double own = error_in(row);
    double best = INFINITY;
    for (std::size_t k = row + 1; k < rows.size() && rows.text(k, "method") != "auto"; ++k) {
      auto& [sum, count] = tally.log_ratios[rows.text(k, "method")];
      sum += std::log(error_in(k) / own);
      count += 1;
      best = std::min(best, error_in(k));
    }
    tally.problems += 1;
    tally.near_best += own <= 2 * best ? 1 : 0;
    tally.points += number("points", 1);
    tally.low += number("low_estimates", 1);
    tally.silently_low += number("silent_low_estimates", 0);
    tally.largest_silent_ratio =
        std::max(tally.largest_silent_ratio, number("largest_silent_ratio", 0));
    tally.modest += number("error_estimate", INFINITY) <= 30 * own ? 1 : 0;
  }
  return tally;
}

std::string percent(double part, double whole) { return fmt::format("{:.2f}", 100 * part / whole); }

}  // namespace

std::vector<harness::ReportTable> design_tables(const harness::Table& rows) {
  if (rows.size() == 0) {
    return {};
  }
  harness::Table errors(
      {"design", "problems", "near the best", "entrywise", "spline-7", "kriging"});
  harness::Table estimates(
      {"design", "points", "low, %", "silently low, %", "worst silent", "modest"});
  const auto add = [&](const std::string& name, const Tally& tally) {
    errors.add_row({name, tally.problems, tally.near_best, tally.mean_ratio("entrywise"),
                    tally.mean_ratio("spline-7"), tally.mean_ratio("kriging")});
    estimates.add_row({name, tally.points, percent(tally.low, tally.points),
                       percent(tally.silently_low, tally.points),
                       harness::format_rounded(tally.largest_silent_ratio, 2), tally.modest});
  };
  for (const std::string& design : rows.distinct("design")) {
    add(design, tally_of(rows.where("design", design)));
  }
  add("all", tally_of(rows));
  return {
      {"Samples as they come in practice: on how many problems auto has at most twice the error "
       "of the best baseline, and the error of three baselines over that of auto, as a "
       "geometric mean. A refusal counts as an error of 2.",
       std::move(errors)},
      {"The estimates of auto on those problems. One is low where the error is over 10 times as "
       "large, and silent if no warning comes with it; the worst silent one is given as error "
       "over estimate. The last column counts the problems whose largest estimate is at most 30 "
       "times their largest error.",
       std::move(estimates)}};
}

std::vector<harness::Finding> design_findings(const harness::Table& rows) {
  const Tally tally = tally_of(rows);
  if (tally.problems == 0) {
    return {};
  }
  return {
      {harness::Finding::Kind::is_new,
       fmt::format("On uneven, inexact and rough samples, and with several parameters, auto has "
                   "at most twice the error of the best baseline on {} of {} problems. Its error "
                   "exceeds 10 times its estimate at {}% of the points.",
                   tally.near_best, tally.problems, percent(tally.low, tally.points))}};
}

}  // namespace stiefel::experiments
