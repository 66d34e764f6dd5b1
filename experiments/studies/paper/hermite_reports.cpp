#include "studies/paper/hermite_reports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>

#include "harness/run_folder.hpp"
#include "studies/curves/figure_2.hpp"
#include "studies/curves/hermite_study.hpp"

namespace stiefel::experiments {
namespace {

std::string shape_of_row(const harness::Table& table, std::size_t row) {
  return fmt::format("St({},{})", table.text(row, "n"), table.text(row, "p"));
}

std::string with_decimals(std::optional<double> value, int decimals, double factor = 1.0) {
  return value ? fmt::format("{:.{}f}", factor * *value, decimals) : "";
}

std::string three_digits(std::optional<double> value) {
  if (value == HUGE_VAL) {
    return "∞";
  }
  if (value >= 99.95) {
    return with_decimals(value, 0);
  }
  return value ? fmt::format("{:#.3g}", *value) : "";
}

/// The run's curve, if that is not the paper's.
std::optional<std::string> other_curve(const harness::Table& table) {
  const bool is_other =
      table.has_column("curve") && table.size() > 0 && table.text(0, "curve") != kPaperCurve;
  return is_other ? std::optional(table.text(0, "curve")) : std::nullopt;
}

harness::ReportTable endpoints_beside_paper(const harness::Table& data,
                                            const harness::Table& errors) {
  const std::optional<double> end = largest_in_column(errors, "t");
  harness::Table table({"manifold", "metric", "the paper (seed unknown)", "ours", "our seed"});
  for (std::size_t row = 0; row < data.size(); ++row) {
    const std::optional<double> paper =
        end != QrCurve::kEnd || other_curve(data)
            ? std::nullopt
            : published_distance(std::llround(data.number(row, "n")),
                                 std::llround(data.number(row, "p")), data.text(row, "metric"));
    table.add_row({shape_of_row(data, row), data.text(row, "metric"), with_decimals(paper, 2),
                   with_decimals(data.optional_number(row, "distance"), 3),
                   data.text(row, "seed")});
  }
  return {
      "The distance between the curve's end points. Past the injectivity radius, as the paper's "
      "four are, it is the length of the shortest geodesic found.",
      table};
}

harness::ReportTable largest_hermite_errors(const harness::Table& data) {
  harness::Table table({"manifold", "method", "Frobenius", "canonical", "Euclidean"});
  for (const std::string& n : data.distinct("n")) {
    const harness::Table shape = data.where("n", n);
    for (const std::string& method : shape.distinct("method")) {
      const harness::Table rows = shape.where("method", method);
      harness::Row cells = {shape_of_row(rows, 0), method};
      for (const char* column : {"error_frobenius", "error_canonical", "error_euclidean"}) {
        cells.emplace_back(three_digits(largest_in_column(rows, column)));
      }
      table.add_row(cells);
    }
  }
  return {"The largest error over t.", table};
}

/// Whether the run's main tables are anchored at the midpoint, by its table of both anchors.
bool is_anchored_at_midpoint(const harness::Table& anchors) {
  return anchors.where("anchor", anchor_name(Anchor::midpoint)).where("chosen", "yes").size() > 0;
}

/// The two anchors side by side. `cells` makes one anchor's cells from the rows of one method.
harness::Table by_anchor(const harness::Table& data, std::vector<std::string> columns,
                         harness::Row (*cells)(const harness::Table& rows)) {
  columns.insert(columns.begin(), {"manifold", "method"});
  harness::Table table(std::move(columns));
  for (const std::string& n : data.distinct("n")) {
    const harness::Table shape = data.where("n", n);
    for (const std::string& method : shape.distinct("method")) {
      harness::Row row = {shape_of_row(shape, 0), method};
      for (const Anchor anchor : kAnchors) {
        const harness::Table rows =
            shape.where("method", method).where("anchor", anchor_name(anchor));
        if (rows.size() == 0) {
          throw harness::UsageError(fmt::format("{}: {} has no row for the anchor '{}'",
                                                data.source(), method, anchor_name(anchor)));
        }
        std::ranges::move(cells(rows), std::back_inserter(row));
      }
      table.add_row(row);
    }
  }
  return table;
}

harness::ReportTable errors_by_anchor(const harness::Table& data) {
  return {"The largest Frobenius error at each anchor. An empty cell is undefined.",
          by_anchor(data, {"anchor at the start", "anchor at the midpoint"},
                    [](const harness::Table& rows) {
                      return harness::Row{three_digits(largest_in_column(rows, "error_frobenius"))};
                    })};
}

std::vector<harness::ReportTable> hermite_qr_tables(const harness::Tables& tables) {
  std::vector<harness::ReportTable> shown = {
      endpoints_beside_paper(tables.at(kEndpointsFile), tables.at(kHermiteErrorsFile)),
      largest_hermite_errors(tables.at(kHermiteErrorsFile))};
  if (tables.at(kAnchorsFile).size() > 0) {
    shown.push_back(errors_by_anchor(tables.at(kAnchorsFile)));
  }
  const harness::Table& data = tables.at(kUndefinedFile);
  harness::Table undefined({"manifold", "method", "what is undefined", "why"});
  for (std::size_t row = 0; row < data.size(); ++row) {
    undefined.add_row({shape_of_row(data, row), data.text(row, "method"),
                       data.text(row, "quantity"), data.text(row, "message")});
  }
  if (undefined.size() > 0) {
    shown.push_back({"Undefined for this seed, and so left out of the figures.", undefined});
  }
  return shown;
}

harness::ReportTable ensemble_distances(const harness::Table& data) {
  harness::Table table({"manifold", "metric", "the paper", "curves below it (%)", "our least",
                        "our mean", "our largest", "standard deviation"});
  for (std::size_t row = 0; row < data.size(); ++row) {
    harness::Row cells = {shape_of_row(data, row), data.text(row, "metric"),
                          with_decimals(data.optional_number(row, "paper"), 2),
                          with_decimals(data.optional_number(row, "share_below_paper"), 0, 100.0)};
    for (const char* column : {"least", "mean", "largest", "deviation"}) {
      cells.emplace_back(with_decimals(data.optional_number(row, column), 3));
    }
    table.add_row(cells);
  }
  return {"Where the paper's distances from $Q(0)$ to $Q(2)$ fall among ours.", table};
}

harness::ReportTable ensemble_rankings(const harness::Table& data) {
  harness::Table table({"manifold", "best to worst", "curves", "share (%)"});
  for (std::size_t row = 0; row < data.size(); ++row) {
    if (data.number(row, "curves") > 0) {
      table.add_row({shape_of_row(data, row), data.text(row, "ranking"), data.text(row, "curves"),
                     with_decimals(data.number(row, "share"), 1, 100.0)});
    }
  }
  return {
      "How often each ranking by the largest error occurs. On its one curve for each shape, the "
      "paper finds Cay best and PL worst on St(80,40), and PL best on St(800,40). An undefined "
      "method ranks last. A curve is unranked if two of the three are undefined on it, or one was "
      "not run.",
      table};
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

harness::ReportTable ensemble_methods(const harness::Table& data) {
  harness::Table table({"manifold", "method", "curves", "undefined on", "5%", "median", "95%"});
  for (std::size_t row = 0; row < data.size(); ++row) {
    harness::Row cells = {shape_of_row(data, row), data.text(row, "method"),
                          data.text(row, "curves"), data.text(row, "undefined")};
    for (const char* column : {"q05", "median", "q95"}) {
      cells.emplace_back(three_digits(data.optional_number(row, column)));
    }
    table.add_row(cells);
  }
  return {"How often each method is undefined, and its largest error over t.", table};
}

harness::ReportTable ensemble_by_anchor(const harness::Table& data) {
  return {
      "The median of the largest error at each anchor, and the number of curves on which the "
      "method is undefined.",
      by_anchor(data,
                {"start: median", "start: undefined", "midpoint: median", "midpoint: undefined"},
                [](const harness::Table& rows) {
                  return harness::Row{three_digits(rows.optional_number(0, "median")),
                                      rows.text(0, "undefined")};
                })};
}

std::vector<harness::ReportTable> ensemble_tables(const harness::Tables& tables) {
  std::vector shown = {ensemble_distances(tables.at(kEnsembleDistancesFile)),
                       ensemble_rankings(tables.at(kEnsembleRankingsFile)),
                       ensemble_methods(tables.at(kEnsembleMethodsFile))};
  if (tables.at(kEnsembleAnchorsFile).size() > 0) {
    shown.push_back(ensemble_by_anchor(tables.at(kEnsembleAnchorsFile)));
  }
  for (harness::ReportTable& quantiles : std::span(shown).subspan(2)) {
    quantiles.caption += undefined_curves_note(tables);
  }
  return shown;
}

harness::Table rows_of_shape(const harness::Table& table, std::int64_t n) {
  return table.where("n", n).where("p", kFigure2Columns);
}

/// How often the method that the paper finds best is so, and how often RN is.
void add_ranking_findings(const harness::Table& rankings, std::int64_t n, const char* best,
                          std::vector<harness::Finding>& findings) {
  const harness::Table rows = rows_of_shape(rankings, n);
  const auto led_by = [&](std::string_view method) {
    double curves = 0.0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      curves += rows.text(row, "ranking").starts_with(method) ? rows.number(row, "curves") : 0.0;
    }
    return curves;
  };
  const double ranked = led_by("PL") + led_by("Cay") + led_by("RN");
  using enum harness::Finding::Kind;
  if (ranked > 0.0) {
    findings.push_back(
        {2.0 * led_by(best) > ranked ? reproduces : does_not_reproduce,
         fmt::format("On St({},{}), {} is the best method of Figure 2 on {} of {} random curves.",
                     n, kFigure2Columns, std::string_view(best) == "PL" ? "polar-light" : "Cayley",
                     led_by(best), ranked)});
  }
  if (led_by("RN") > 0.0) {
    findings.push_back(
        {is_new,
         fmt::format("The paper reports that normal coordinates do “not outperform either of the "
                     "two methods in this experiment”, which has one curve for each shape. In our "
                     "extension to {} curves on St({},{}), they are the best method on {}.",
                     ranked, n, kFigure2Columns, led_by("RN"))});
  }
}

void add_undefined_findings(const harness::Table& methods,
                            std::vector<harness::Finding>& findings) {
  for (const auto& [chart, name] : {std::pair("polar-light-cayley", "Polar-light"),
                                    {"cayley", "Cayley"},
                                    {"riemann", "The interpolant in normal coordinates"}}) {
    const harness::Table rows = methods.where("method", chart);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (rows.number(row, "undefined") > 0) {
        findings.push_back(
            {harness::Finding::Kind::does_not_reproduce,
             fmt::format("{} is undefined on {} of {} curves on {}, where the second sample lies "
                         "outside its chart.",
                         name, rows.text(row, "undefined"), rows.text(row, "curves"),
                         shape_of_row(rows, row))});
      }
    }
  }
}

/// Whether the printed distances lie among the middle 90% of ours.
void add_distance_finding(const harness::Table& distances, double curves,
                          std::vector<harness::Finding>& findings) {
  constexpr double kFewestCurves = 20;
  std::vector<double> shares;
  for (std::size_t row = 0; row < distances.size(); ++row) {
    if (const std::optional<double> share = distances.optional_number(row, "share_below_paper")) {
      shares.push_back(100.0 * *share);
    }
  }
  if (shares.empty() || curves < kFewestCurves) {
    return;
  }
  const auto [least, most] = std::ranges::minmax(shares);
  const bool is_typical = least >= 5.0 && most <= 95.0;
  using enum harness::Finding::Kind;
  findings.push_back(
      {is_typical ? reproduces : does_not_reproduce,
       fmt::format(
           "The paper's {} printed distances are {}typical of ours: {:.0f}% to {:.0f}% of "
           "our curves fall below them.",
           shares.size() == kPublishedDistances.size() ? "four" : std::to_string(shares.size()),
           is_typical ? "" : "not all ", least, most)});
}

std::vector<harness::Finding> ensemble_findings(const harness::Tables& tables) {
  std::vector<harness::Finding> findings;
  if (other_curve(tables.at(kEnsembleDistancesFile))) {
    return findings;
  }
  const harness::Table& methods = tables.at(kEnsembleMethodsFile);
  add_distance_finding(tables.at(kEnsembleDistancesFile),
                       largest_in_column(methods, "curves").value_or(0.0), findings);
  add_undefined_findings(methods, findings);
  const harness::Table& anchors = tables.at(kEnsembleAnchorsFile);
  if (!is_anchored_at_midpoint(anchors)) {
    add_ranking_findings(tables.at(kEnsembleRankingsFile), 80, "Cay", findings);
    add_ranking_findings(tables.at(kEnsembleRankingsFile), 800, "PL", findings);
  }
  const auto median = [&](Anchor anchor) {
    const harness::Table rows = rows_of_shape(anchors, 80).where("method", "polar-light-cayley");
    return three_digits(largest_in_column(rows.where("anchor", anchor_name(anchor)), "median"));
  };
  if (!median(Anchor::start).empty() && !median(Anchor::midpoint).empty()) {
    findings.push_back({harness::Finding::Kind::is_new,
                        fmt::format("An anchor between the samples takes polar-light's median "
                                    "error on St(80,40) from {} to {}.",
                                    median(Anchor::start), median(Anchor::midpoint))});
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

/// One row for each family and step, with each method's median relative to the smallest.
harness::ReportTable family_ratios(const harness::Table& data) {
  const std::vector<std::string> methods = data.distinct("method");
  std::vector<std::string> columns = {"curve", "manifold", "step", "best median"};
  columns.insert(columns.end(), methods.begin(), methods.end());
  harness::Table table(columns);
  for (std::size_t first = 0; first < data.size(); ++first) {
    if (data.text(first, "method") != methods.front()) {
      continue;
    }
    harness::Row cells;
    harness::Table rows = data;
    for (const char* key : {"family", "manifold", "step"}) {
      rows = rows.where(key, cells.emplace_back(data.text(first, key)));
    }
    std::vector<double> medians;
    medians.reserve(methods.size());
    for (const std::string& method : methods) {
      medians.push_back(largest_in_column(rows.where("method", method), "median").value_or(NAN));
    }
    const double best = std::ranges::min(medians);
    cells.emplace_back(fmt::format("{:.1e}", best));
    for (const double median : medians) {
      cells.emplace_back(three_digits(median == HUGE_VAL ? median : median / best));
    }
    table.add_row(cells);
  }
  return {
      "Other families of curves, at a full step and at two shorter ones. Each cell is the median "
      "of a method's largest error, divided by the best median of its row.",
      table};
}

/// The best method on each shape, if it beats the paper's three.
std::vector<harness::Finding> interpolator_findings(const harness::Tables& tables) {
  std::vector<harness::Finding> findings;
  const harness::Table& data = tables.at(kInterpolatorsFile);
  for (const std::string& n : data.distinct("n")) {
    const harness::Table rows = data.where("n", n);
    std::map<std::string, double> medians;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      medians[rows.text(row, "method")] = rows.number(row, "median");
    }
    const auto best = std::ranges::min_element(medians, {}, [](auto& one) { return one.second; });
    const std::optional<MethodErrors> paper = paper_methods(medians);
    const double to_beat = paper ? std::min({paper->pl, paper->cay, paper->rn}) : 0.0;
    if (best->second < to_beat) {
      findings.push_back({harness::Finding::Kind::is_new,
                          fmt::format("On {}, the interpolator {} has a median error of {}, where "
                                      "the best of the paper's three methods has {}.",
                                      shape_of_row(rows, 0), best->first,
                                      three_digits(best->second), three_digits(to_beat))});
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
          .tables =
              [](const harness::Tables& tables) {
                std::vector shown = {ensemble_methods(tables.at(kInterpolatorsFile))};
                if (tables.at(kFamiliesFile).size() > 0) {
                  shown.push_back(family_ratios(tables.at(kFamiliesFile)));
                }
                return shown;
              },
          .findings = interpolator_findings};
}

harness::ReportSection hermite_qr_report() {
  return {
      "Figure 2: Hermite interpolation",
      "In the paper, $Q(t)$ is the Q factor of a random cubic matrix curve. Each method "
      "interpolates $Q$ and "
      "its derivative at the two ends in one chart, which the paper anchors at $Q(0)$. Its "
      "methods are PL (polar-light-cayley), Cay (cayley) and RN (riemann). The paper's text "
      "speaks of “relative errors”. We plot absolute errors: the Riemannian distance from the "
      "interpolant to $Q(t)$, or the Frobenius norm of their difference. Dividing by "
      "$\\|Q\\|_F=\\sqrt p$ gives relative errors, and changes no ranking.",
      {{.name = "figure-2",
        .script = "hermite_qr.gp",
        .title = "Figure 2, on our own random curve",
        .caption = "The error of Hermite interpolation in each chart. The paper gives no "
                   "seed, so this is not the paper's curve, but one drawn in the same way.",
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
  return {
      "Figure 2 over many seeds",
      "The paper shows one curve for each shape. We extend its experiment to one curve for each "
      "seed, with errors in the Frobenius norm. Everything here is observed, not proven.",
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
        "The share of the curves whose end points are at most this far apart. The vertical lines "
        "are the distances that the paper prints."}},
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
