// The report on the three experiments on Hermite interpolation.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/run_folder.hpp"
#include "studies/paper/hermite_experiment.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

/// The run's curve, if that is not the paper's.
std::optional<std::string> other_curve(const harness::Table& table) {
  const bool is_other =
      table.has_column("curve") && table.size() > 0 && table.text(0, "curve") != kPaperCurve;
  return is_other ? std::optional(table.text(0, "curve")) : std::nullopt;
}

/// Whether the run's main tables are anchored at the midpoint, by its table of both anchors.
bool is_anchored_at_midpoint(const harness::Table& anchors) {
  return anchors.where("anchor", "midpoint").where("chosen", "yes").size() > 0;
}

/// The cell from those of a method's rows that have this anchor.
CellOf at_anchor(const char* anchor, const CellOf& cell) {
  return [=](const harness::Table& all) {
    const harness::Table rows = all.where("anchor", anchor);
    if (rows.size() == 0) {
      throw harness::UsageError(fmt::format("{}: {} has no row for the anchor '{}'", all.source(),
                                            all.text(0, "method"), anchor));
    }
    return cell(rows);
  };
}

std::vector<harness::ReportTable> hermite_qr_tables(const harness::Tables& tables) {
  const bool as_in_paper =
      largest_in_column(tables.at(kHermiteErrorsFile), "t") == kPaperInterval &&
      !other_curve(tables.at(kEndpointsFile));
  const auto published = [&](const harness::Table& rows) {
    const auto distance =
        published_distance(std::llround(rows.number(0, "n")), std::llround(rows.number(0, "p")),
                           rows.text(0, "metric"));
    return as_in_paper ? shown_number(distance, 2) : "";
  };
  const CellOf frobenius = largest_of("error_frobenius");
  return {summary_table("The distance between the curve's end points. Past the injectivity radius, "
                        "as the paper's four are, it is the length of the shortest geodesic found.",
                        tables.at(kEndpointsFile), {"n", "metric"},
                        {{"the paper (seed unknown)", published},
                         {"ours", largest_of("distance", 3)},
                         {"our seed", text_of("seed")}}),
          summary_table("The largest error over t.", tables.at(kHermiteErrorsFile), {"n", "method"},
                        {{"Frobenius", frobenius},
                         {"canonical", largest_of("error_canonical")},
                         {"Euclidean", largest_of("error_euclidean")}}),
          summary_table("The largest Frobenius error at each anchor. An empty cell is undefined.",
                        tables.at(kAnchorsFile), {"n", "method"},
                        {{"anchor at the start", at_anchor("start", frobenius)},
                         {"anchor at the midpoint", at_anchor("midpoint", frobenius)}}),
          summary_table("Undefined for this seed, and so left out of the figures.",
                        tables.at(kUndefinedFile), {"n", "method", "quantity"},
                        {{"why", text_of("message")}})};
}

/// How the quantiles treat the curves on which a method is undefined. Release 1.1 and those before
/// it left them out, and did not count them beside the bands.
std::string undefined_curves_note(const harness::Tables& tables) {
  return tables.at(kEnsembleBandsFile).has_column("undefined")
             ? " A curve on which a method is undefined counts as its worst, with an infinite "
               "error."
             : " This run is from an earlier release, which left out the curves on which a method "
               "is undefined, and so flatters it. Run it again.";
}

harness::ReportTable ensemble_methods(const harness::Table& data, const std::string& note = "") {
  return summary_table("How often each method is undefined, and its largest error over t." + note,
                       data, {"n", "method"},
                       {{"curves", text_of("curves")},
                        {"undefined on", text_of("undefined")},
                        {"5%", largest_of("q05")},
                        {"median", largest_of("median")},
                        {"95%", largest_of("q95")}});
}

std::vector<harness::ReportTable> ensemble_tables(const harness::Tables& tables) {
  const harness::Table& all = tables.at(kEnsembleRankingsFile);
  harness::Table rankings(all.columns(), all.source());
  const bool ranks_none = total(all.where("ranking", "unranked"), "curves") == total(all, "curves");
  for (std::size_t row = 0; row < all.size() && !ranks_none; ++row) {
    if (all.number(row, "curves") > 0) {
      rankings.add_row(all.rows()[row], all.line(row));
    }
  }
  const std::string note = undefined_curves_note(tables);
  return {
      summary_table("Where the paper's distances from $Q(0)$ to $Q(2)$ fall among ours.",
                    tables.at(kEnsembleDistancesFile), {"n", "metric"},
                    {{"the paper", largest_of("paper", 2)},
                     {"curves below it (%)", largest_of("share_below_paper", 0, 100.0)},
                     {"our least", largest_of("least", 3)},
                     {"our mean", largest_of("mean", 3)},
                     {"our largest", largest_of("largest", 3)},
                     {"standard deviation", largest_of("deviation", 3)}}),
      summary_table("How often each ranking by the largest error occurs, best first. On its one "
                    "curve for each shape, the paper finds Cay best and PL worst on St(80,40), and "
                    "PL best on St(800,40). An undefined method ranks last. A curve is unranked if "
                    "two of the three are undefined on it, or one was not run.",
                    rankings, {"n", "ranking"},
                    {{"curves", text_of("curves")}, {"share (%)", largest_of("share", 1, 100.0)}}),
      ensemble_methods(tables.at(kEnsembleMethodsFile), note),
      summary_table("The median of the largest error at each anchor, and the number of curves on "
                    "which the method is undefined." +
                        note,
                    tables.at(kEnsembleAnchorsFile), {"n", "method"},
                    {{"start: median", at_anchor("start", largest_of("median"))},
                     {"start: undefined", at_anchor("start", text_of("undefined"))},
                     {"midpoint: median", at_anchor("midpoint", largest_of("median"))},
                     {"midpoint: undefined", at_anchor("midpoint", text_of("undefined"))}})};
}

using Findings = std::vector<harness::Finding>;
using Kind = harness::Finding::Kind;

/// How often the method that the paper finds best is so, and how often RN is.
void add_ranking_findings(const harness::Table& rankings, std::int64_t n, const PaperMethod& best,
                          Findings& findings) {
  const harness::Table rows = rankings.where("n", n).where("p", kPaperColumns);
  std::map<std::string, double> wins;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::string& ranking = rows.text(row, "ranking");
    wins[ranking.substr(0, ranking.find(' '))] += rows.number(row, "curves");
  }
  const double ranked = wins["PL"] + wins["Cay"] + wins["RN"];
  if (ranked > 0.0) {
    findings.push_back(
        {2.0 * wins[best.label] > ranked ? Kind::reproduces : Kind::does_not_reproduce,
         fmt::format("{} is the best method of Figure 2 on {} of {} random curves on {}.",
                     best.in_words, wins[best.label], ranked, manifold_of(rows))});
  }
  if (wins["RN"] > 0.0) {
    findings.push_back(
        {Kind::is_new,
         fmt::format("The paper reports that normal coordinates do “not outperform either of the "
                     "two methods in this experiment”, which has one curve for each shape. In our "
                     "extension to {} curves on {}, they are the best method on {}.",
                     ranked, manifold_of(rows), wins["RN"])});
  }
}

void add_undefined_findings(const harness::Table& methods, Findings& findings) {
  for (const PaperMethod& method : kPaperMethods) {
    for (const harness::Table& row : groups_of(methods.where("method", method.chart), {"n"})) {
      if (row.number(0, "undefined") > 0) {
        findings.push_back({Kind::does_not_reproduce,
                            fmt::format("{} is undefined on {} of {} curves on {}, where the "
                                        "second sample lies outside its chart.",
                                        method.in_words, row.text(0, "undefined"),
                                        row.text(0, "curves"), manifold_of(row))});
      }
    }
  }
}

/// Whether the printed distances lie among the middle 90% of ours.
void add_distance_finding(const harness::Table& distances, Findings& findings) {
  const std::vector<double> shares = distances.numbers("share_below_paper");
  if (shares.empty()) {
    return;
  }
  const auto [least, most] = std::ranges::minmax(shares);
  const bool is_typical = least >= 0.05 && most <= 0.95;
  findings.push_back(
      {is_typical ? Kind::reproduces : Kind::does_not_reproduce,
       fmt::format("The paper's {} printed distances are {}typical of ours: {:.0f}% to {:.0f}% of "
                   "our curves fall below them.",
                   shares.size(), is_typical ? "" : "not all ", 100 * least, 100 * most)});
}

Findings ensemble_findings(const harness::Tables& tables) {
  constexpr double kMinCurvesForPercentiles = 20;
  Findings findings;
  if (other_curve(tables.at(kEnsembleDistancesFile))) {
    return findings;
  }
  const harness::Table& methods = tables.at(kEnsembleMethodsFile);
  if (largest_in_column(methods, "curves") >= kMinCurvesForPercentiles) {
    add_distance_finding(tables.at(kEnsembleDistancesFile), findings);
  }
  add_undefined_findings(methods, findings);
  const harness::Table& anchors = tables.at(kEnsembleAnchorsFile);
  const auto& [polar_light, cayley, normal_coordinates] = kPaperMethods;
  if (!is_anchored_at_midpoint(anchors)) {
    add_ranking_findings(tables.at(kEnsembleRankingsFile), 80, cayley, findings);
    add_ranking_findings(tables.at(kEnsembleRankingsFile), 800, polar_light, findings);
  }
  const harness::Table rows =
      anchors.where("n", 80).where("p", kPaperColumns).where("method", polar_light.chart);
  if (rows.size() > 0) {
    findings.push_back(
        {Kind::is_new, fmt::format("An anchor between the samples takes polar-light's median error "
                                   "on St(80,40) from {} to {}.",
                                   at_anchor("start", largest_of("median"))(rows).text,
                                   at_anchor("midpoint", largest_of("median"))(rows).text)});
  }
  return findings;
}

/// Says so if a figure's curve or anchor is not the paper's.
void fit_hermite_figure(harness::Figure& figure, const harness::Table& anchors,
                        const harness::Table& distances) {
  if (const std::optional<std::string> curve = other_curve(distances)) {
    if (figure.opens_report) {
      figure.title = "Figure 2, on the curve " + *curve;
      figure.caption = "The error of Hermite interpolation in each chart.";
    }
    figure.caption += fmt::format(
        " Here $Q$ is the curve {}, and not the paper's, so none of its claims is judged.", *curve);
  }
  if (figure.needs.empty() && is_anchored_at_midpoint(anchors)) {
    figure.caption +=
        " In this run the charts are anchored at the midpoint, and not at $Q(0)$ as in the paper.";
  }
}

harness::Figure methods_figure(const char* name, const char* title, const char* file) {
  return {.name = name,
          .script = "hermite_methods.gp",
          .title = title,
          .caption =
              "The largest error on a curve: its median over the curves (marker), and its range "
              "from 5% to 95% (line). An arrow means that the range has no upper end. In a narrow "
              "figure, dC stands for de-casteljau.",
          .variables = {{"data", file}}};
}

std::vector<harness::ReportTable> interpolator_tables(const harness::Tables& tables) {
  const auto best = [](const harness::Table& rows) {
    return std::ranges::min(joined({HUGE_VAL}, rows.numbers("median")));
  };
  ReportColumns columns = {
      {"best median", [&](auto& rows) { return fmt::format("{:.1e}", best(rows)); }}};
  for (const std::string& method : tables.at(kFamiliesFile).distinct("method")) {
    columns.emplace_back(method, [&, method](const harness::Table& rows) {
      const double factor = std::isfinite(best(rows)) ? 1.0 / best(rows) : 1.0;
      return largest_of("median", {}, factor)(rows.where("method", method));
    });
  }
  return {ensemble_methods(tables.at(kInterpolatorsFile)),
          summary_table(
              "Other families of curves, at a full step and at two shorter ones. Each cell is the "
              "median of a method's largest error, divided by the best median of its row.",
              tables.at(kFamiliesFile), {"family", "manifold", "step"}, columns)};
}

/// The best method on each shape, if it beats the paper's three.
Findings interpolator_findings(const harness::Tables& tables) {
  Findings findings;
  for (const harness::Table& rows : groups_of(tables.at(kInterpolatorsFile), {"n"})) {
    double to_beat = HUGE_VAL;
    for (const PaperMethod& method : kPaperMethods) {
      const auto median = largest_in_column(rows.where("method", method.chart), "median");
      to_beat = std::min(to_beat, median.value_or(0.0));
    }
    const std::vector<double> medians = rows.numbers("median");
    const auto best = std::ranges::min_element(medians);
    if (medians.size() == rows.size() && *best < to_beat) {
      findings.push_back(
          {Kind::is_new, fmt::format("On {}, the interpolator {} has a median error of {}, where "
                                     "the best of the paper's three methods has {}.",
                                     manifold_of(rows), rows.text(best - medians.begin(), "method"),
                                     shown_number(*best), shown_number(to_beat))});
    }
  }
  return findings;
}

}  // namespace

harness::ReportSection hermite_interpolators_report() {
  return {.title = "Other Hermite interpolators",
          .introduction =
              "The paper interpolates in one chart at the first sample. Here it meets de "
              "Casteljau's algorithm with the same retractions (Séguin and Kressner), the polar "
              "factor of the entries' cubic (projection), and a rational interpolant. Errors are "
              "in the Frobenius norm, and are infinite where a method is undefined. The two "
              "constants of the rational interpolant were chosen on curves like the paper's, so "
              "the table of other families is the fairer test.",
          .figures = {methods_figure("figure-2-interpolators", "Figure 2 with other interpolators",
                                     kInterpolatorsFile)},
          .tables = interpolator_tables,
          .findings = interpolator_findings};
}

harness::ReportSection hermite_qr_report() {
  return {
      "Figure 2: Hermite interpolation",
      "In the paper, $Q(t)$ is the Q factor of a random cubic matrix curve. Each method "
      "interpolates $Q$ and its derivative at the two ends in one chart, which the paper anchors "
      "at $Q(0)$. Its methods are PL (polar-light-cayley), Cay (cayley) and RN (riemann). The "
      "paper's text speaks of “relative errors”. We plot absolute errors: the Riemannian distance "
      "from the interpolant to $Q(t)$, or the Frobenius norm of their difference. Dividing by "
      "$\\|Q\\|_F=\\sqrt p$ gives relative errors, and changes no ranking.",
      {{.name = "figure-2",
        .script = "hermite_qr.gp",
        .title = "Figure 2, on our own random curve",
        .caption = "The error of Hermite interpolation in each chart. The paper gives no seed, so "
                   "this is not the paper's curve, but one drawn in the same way.",
        .width = 6.6,
        .opens_report = true},
       {.name = "figure-2-midpoint",
        .script = "hermite_qr_anchors.gp",
        .title = "Figure 2 at the midpoint anchor",
        .caption =
            "The same curves and methods, anchored at the first sample (start) and at the polar "
            "factor of the sum of the two samples (midpoint), which needs no further sample.",
        .needs = kAnchorsFile},
       {"figure-2-charts", "hermite_qr_charts.gp", "Figure 2 with every method of this run",
        "The Frobenius norm of the error on the same curves."}},
      hermite_qr_tables,
      [](harness::Figure& figure, const harness::Tables& tables) {
        fit_hermite_figure(figure, tables.at(kAnchorsFile), tables.at(kEndpointsFile));
      }};
}

harness::ReportSection hermite_ensemble_report() {
  return {"Figure 2 over many seeds",
          "The paper shows one curve for each shape. We extend its experiment to one curve for "
          "each seed, with errors in the Frobenius norm. Everything here is observed, not proven.",
          {{"ensemble-bands", "hermite_ensemble_bands.gp", "The error over the ensemble",
            "The median (line) and the 5% to 95% band of each method. Where the 95% quantile is "
            "infinite, a dotted line at the 5% quantile takes the band's place."},
           methods_figure("ensemble-methods", "Every method of this run", kEnsembleMethodsFile),
           {.name = "ensemble-midpoint",
            .script = "hermite_ensemble_anchors.gp",
            .title = "The ensemble at the midpoint anchor",
            .caption = "The same bands, anchored at the first sample and between the two samples.",
            .needs = kEnsembleAnchorBandsFile},
           {"ensemble-distances", "hermite_ensemble_distances.gp",
            "The end points' distance over the ensemble",
            "The share of the curves whose end points are at most this far apart. The vertical "
            "lines are the distances that the paper prints."}},
          ensemble_tables,
          [](harness::Figure& figure, const harness::Tables& tables) {
            if (figure.name != "ensemble-distances" && figure.needs != harness::kTimingsFile) {
              figure.caption += undefined_curves_note(tables);
            }
            fit_hermite_figure(figure, tables.at(kEnsembleAnchorsFile),
                               tables.at(kEnsembleDistancesFile));
          },
          ensemble_findings};
}

}  // namespace stiefel::experiments
