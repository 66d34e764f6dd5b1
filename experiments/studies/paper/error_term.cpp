// Figure 2's error at the middle of the interval, beside its leading term, as n/p grows.
// docs/figure-2.md derives the term.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <set>

#include "harness/experiment.hpp"
#include "studies/chart_choice.hpp"
#include "studies/claims/claims.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

constexpr const char* kErrorTermFile = "error_term.csv";

/// Leaves a truncation error near 0.1%, and less from a plugin's derivatives of ten digits.
constexpr double kStencilStep = 0.02;

/// The weights of the central difference for a third derivative, and the curve at their points.
using Stencil = std::vector<std::pair<double, Jet>>;

Stencil stencil_at(const KnownCurve& curve, double t) {
  Stencil stencil;
  for (const auto& [offset, weight] : {std::pair{-2, -0.5}, {-1, 1.0}, {1, -1.0}, {2, 0.5}}) {
    stencil.emplace_back(weight / std::pow(kStencilStep, 3),
                         curve.at(t + offset * kStencilStep, true));
  }
  return stencil;
}

/// ‖dR[x⁗]‖·h⁴/384 at the middle, where x(t) are the curve's coordinates.
double leading_error_term(const Chart& chart, const Matrix& middle, const Stencil& stencil,
                          double h) {
  Matrix fourth = 0.0 * middle;
  for (const auto& [weight, jet] : stencil) {
    fourth += weight * chart.inverse_derivative(jet.value, jet.slope);
  }
  const Matrix image =
      chart.retract_derivative(chart.inverse(middle), project_to_tangent(chart.anchor(), fourth));
  return image.norm() * std::pow(h, 4) / 384.0;
}

harness::TableSchema error_term_schema() {
  using enum harness::Meaning;
  return {
      kErrorTermFile,
      keyed_by({"ratio", "anchor", "method"},
               {harness::Column{"measured", fixed_error, 1e-10}.labelled("error at the middle"),
                harness::Column{"predicted", value, 1e-5}.labelled("leading term of the error"),
                {"failure", informative}}),
      {{"measured", {"ratio", "anchor", "method"}, harness::SweepPlot::Summary::maximum, true}}};
}

harness::Results run_error_term(const harness::Config& config, const harness::Workers& workers) {
  const Index p = config.integer("p");
  const double h = config.real("interval");
  const std::vector<const ChartType*> charts = chosen_charts(config);
  const std::vector<std::int64_t> ratios = config.integers("ratios");
  audit::Evidence evidence;
  for (const std::int64_t ratio : std::set(ratios.begin(), ratios.end())) {
    const KnownCurve curve = known_curve(kPaperCurve, config.seed(), ratio * p, p);
    const HermiteData data = Arc{curve, 0.0, h}.data();
    const Matrix middle = curve.point(0.5 * h);
    const Stencil stencil = stencil_at(curve, 0.5 * h);
    const auto measure = [&](std::size_t task, audit::Evidence& found) {
      const std::size_t end = task / charts.size();
      const ChartType& type = *charts[task % charts.size()];
      std::optional<double> measured;
      std::optional<double> predicted;
      const std::optional<Undefined> undefined = why_undefined([&] {
        const std::shared_ptr<const Chart> chart = type.make(data.points[end], config.real("beta"));
        measured = (chart_interpolant(chart, data)(0.5) - middle).norm();
        predicted = leading_error_term(*chart, middle, stencil, h);
      });
      found.add_row(kErrorTermFile, {ratio, end == 0 ? "start" : "end", type.name, measured,
                                     predicted, undefined ? undefined->message : ""});
    };
    evidence.gather(workers, fmt::format("error-term, n/p = {}", ratio), 2 * charts.size(),
                    measure);
  }
  return std::move(evidence).results({error_term_schema()});
}

harness::ReportSection error_term_report() {
  return {.title = "Why Figure 2 looks as it does",
          .introduction =
              "Cubic Hermite interpolation in a chart errs by about $\\|dR[x^{(4)}]\\|h^4/384$, "
              "where $x(t)$ are the coordinates of the curve and $h$ is the distance in $t$ "
              "between the samples. So the best chart is the one in which the curve is closest to "
              "a cubic. As $n/p$ grows, the paper's curve becomes nearly a cubic in polar-light's "
              "coordinates at $Q(0)$. The manual derives this in docs/figure-2.md.",
          .figures = {
              {.name = "error-term",
               .script = "error_term.gp",
               .title = "Figure 2 explained: predicted and measured error",
               .caption =
                   "Marks are the error midway between the samples, and lines are its $h^4$ term. "
                   "As $n/p$ grows, the paper's curve becomes nearly a cubic in polar-light's "
                   "coordinates. The term is rough near $n=2p$, where the samples are far apart.",
               .width = 6.0,
               .variables = {{"anchors", "start"}},
               .opens_report = true},
              {.name = "error-term-anchors",
               .script = "error_term.gp",
               .title = "The same curve from either end",
               .caption = "Marks are measured and lines predicted. With the charts anchored at the "
                          "second sample, the curve is no cubic in polar-light's coordinates, and "
                          "most of that chart's lead is gone.",
               .variables = {{"anchors", "start end"}}}}};
}

}  // namespace

harness::Experiment error_term_experiment() {
  return {
      .name = "error-term",
      .summary = "Figure 2's error beside its leading term, for each chart, as n/p grows.",
      .example = "--p 10 --ratios 2,20,200",
      .keys = {harness::integer_key("p", "40", 2, 100'000, "the columns of St(n,p)"),
               harness::integer_key("ratios", "2 3 5 8 12 20 40 100 300", 1, 1'000'000,
                                    "the values of n/p")
                   .list(),
               harness::real_key("interval", "2", 0.05, 4.0,
                                 "the samples are at t = 0 and at this"),
               harness::real_key("beta", "1", 0.1, 5.0, "the metric of the charts that have one"),
               charts_key()},
      .memory =
          [](const harness::Config& config, int threads) {
            const auto ratio = static_cast<double>(std::ranges::max(config.integers("ratios")));
            return 8.0 * std::pow(config.real("p"), 2) *
                   (24.0 * ratio + (12.0 * ratio + 400.0) * threads);
          },
      .schemas = {error_term_schema()},
      .run = run_error_term,
      .report = error_term_report()};
}

}  // namespace stiefel::experiments
