// Figure 1: the distance from E to R(Y), beside its bounds.

#include <algorithm>
#include <memory>

#include "harness/experiment.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/chart_choice.hpp"
#include "studies/claims/catalogue.hpp"
#include "studies/claims/claims.hpp"
#include "studies/curves/undefined.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"
#include "studies/timing.hpp"

namespace stiefel::experiments {
namespace {

constexpr const char* kErrorBoundsFile = "error_bounds.csv";

harness::TableSchema error_bounds_schema() {
  return {kErrorBoundsFile,
          keyed_by({"point", "retraction"},
                   {{"coordinate_distance"},
                    {"chord"},
                    harness::Column{"distance"}.labelled("distance from the anchor"),
                    {"paper_bound"},
                    harness::Column{"sharp_bound"}.bounding("distance"),
                    harness::Column{"failure", harness::Meaning::informative}.added_later()}),
          {{"distance", {"retraction"}}}};
}

/// The middles of equal parts of (0, radius), so that every length shows in the figure.
double coordinate_length(const harness::Config& config, std::size_t point) {
  return config.real("radius") * (static_cast<double>(point) + 0.5) / config.real("points");
}

Matrix random_coordinates(const harness::Config& config, const Matrix& anchor, std::size_t point) {
  Random random(config.seed(), point);
  return random_tangent(random, anchor, coordinate_length(config, point));
}

void measure_distance(const harness::Config& config, const ChartType& type, const Matrix& anchor,
                      const Matrix& coordinates, std::size_t point, audit::Evidence& evidence) {
  std::optional<double> chord;
  LogResult log;
  const std::optional<Undefined> undefined = why_undefined([&] {
    const Matrix image = type.make(anchor, kEuclidean)->retract(coordinates);
    log = logarithm(anchor, image);
    chord = (image - anchor).norm();
  });
  const std::optional<double> distance = undefined ? std::nullopt : std::optional(log.length);
  const double length = coordinate_length(config, point);
  const Bound bound = distance_bound(type, length);
  evidence.add_row(kErrorBoundsFile, {point, type.name, length, chord, distance, bound.paper,
                                      bound.sharp, undefined ? undefined->message : ""});

  // A point is stored to about 1e-15·p, which is no small share of a very short distance.
  const double allowance =
      std::max(audit::kRoundingAllowance, 1e-14 * config.real("p") / coordinate_length(config, 0));
  const auto judge = [&](std::string_view claim, std::optional<double> limit) {
    // A geodesic that may not be the shortest can confirm a bound, but not refute it.
    evidence.judge(
        {std::string(claim), std::string(type.name) + ": distance at the random points of Figure 1",
         audit::Relation::at_most, allowance},
        !log.certified && distance > limit ? std::nullopt : distance, limit);
  };
  judge(audit::paper_claims(type.name).distance, bound.paper);
  judge(bound.sharp ? audit::claim_about(type, "sharp-distance") : "", bound.sharp);
}

harness::Results run_error_bounds(const harness::Config& config, const harness::Workers& workers) {
  const Matrix anchor = identity_point(config.integer("n"), config.integer("p"));
  const auto points = static_cast<std::size_t>(config.integer("points"));
  const std::vector<const ChartType*> charts = chosen_charts(config);
  std::vector<audit::Evidence> found(charts.size() * points);
  workers.for_each("error-bounds", points, [&](std::size_t point) {
    const Matrix coordinates = random_coordinates(config, anchor, point);
    for (std::size_t k = 0; k < charts.size(); ++k) {
      measure_distance(config, *charts[k], anchor, coordinates, point, found[k * points + point]);
    }
  });
  audit::Evidence evidence;
  evidence.append(std::move(found));
  return std::move(evidence).results({error_bounds_schema(), audit::claims_schema()});
}

/// Times the retraction of the longest coordinates. Its error is the gap from the geodesic's end.
void time_retractions(const harness::Config& config, const harness::Tables& tables,
                      harness::Table& timings) {
  const Matrix anchor = identity_point(config.integer("n"), config.integer("p"));
  const auto last = static_cast<std::size_t>(config.integer("points")) - 1;
  const Matrix coordinates = random_coordinates(config, anchor, last);
  const Matrix geodesic = make_chart("riemann", anchor)->retract(coordinates);
  const harness::Table mapped =
      tables.at(kErrorBoundsFile).where("point", last).where("failure", "");
  for (const ChartType* type : chosen_charts(config)) {
    Matrix image;
    const auto set_up = [&, &make = unguarded(config, *type).make] {
      return [&, chart = std::shared_ptr<const Chart>(make(anchor, kEuclidean))] {
        image = chart->retract(coordinates);
      };
    };
    const bool is_defined = mapped.where("retraction", type->name).size() > 0;
    const auto times = is_defined ? time_stages(set_up) : std::nullopt;
    timings.add_row(joined({anchor.rows(), anchor.cols(), type->name},
                           times.value_or(harness::Row(3)),
                           {times ? (image - geodesic).norm() : harness::Cell()}));
  }
}

/// The least and the largest distance/bound, or nothing if the bound never applies.
CellOf used_fraction_of(const char* bound_column) {
  return [=](const harness::Table& rows) {
    std::vector<double> ratios;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (!rows.text(row, bound_column).empty() && !rows.text(row, "distance").empty()) {
        ratios.push_back(rows.number(row, "distance") / rows.number(row, bound_column));
      }
    }
    return ratios.empty() ? ""
                          : harness::format_rounded(std::ranges::min(ratios)) + " to " +
                                harness::format_rounded(std::ranges::max(ratios));
  };
}

std::vector<harness::ReportTable> error_bounds_tables(const harness::Tables& tables) {
  return {
      summary_table("How much of each bound the distances use. An empty cell has no bound. For a "
                    "plugin's chart, ours is the one that it declares.",
                    tables.at(kErrorBoundsFile), {"retraction"},
                    {{"points", [](auto& rows) { return rows.numbers("distance").size(); }},
                     {"distance / the paper's bound", used_fraction_of("paper_bound")},
                     {"distance / our bound", used_fraction_of("sharp_bound")}})};
}

}  // namespace

harness::Experiment error_bounds_experiment() {
  harness::Experiment experiment;
  experiment.name = "error-bounds";
  experiment.summary =
      "Figure 1: the distance from E to retracted random points, beside the bounds of\n"
      "Theorems 3.6, 3.11 and 3.13 and the sharper ones.";
  experiment.example = "--n 60 --p 10 --points 50";
  experiment.keys = {
      harness::integer_key("n", "500", 2, 1'000'000'000, "the rows of St(n,p)"),
      harness::integer_key("p", "120", 1, 1'000'000'000, "the columns of St(n,p)"),
      harness::integer_key("points", "200", 1, 1'000'000, "the number of random points"),
      harness::real_key("radius", "1", 1e-3, 3.0, "the coordinates' lengths run from 0 to this"),
      charts_key()};
  experiment.validate = harness::require_shape;
  experiment.memory = [](const harness::Config& config, int threads) {
    const double p = config.real("p");
    const double rows = config.real("points") * static_cast<double>(chosen_charts(config).size());
    const double working = std::min<double>(threads, config.real("points"));
    return working * 8.0 * (10.0 * config.real("n") * p + 200.0 * p * p) + 1500.0 * rows;
  };
  experiment.schemas = {error_bounds_schema(), audit::claims_schema()};
  experiment.run = run_error_bounds;
  experiment.report = {
      "Figure 1: error bounds",
      "Coordinates $Y$ in random directions, with evenly spaced lengths, are mapped to the "
      "manifold at $E=[I;0]$. Distances are under the Euclidean metric. The paper does not say how "
      "it draws its points, and prints no numbers for this figure.",
      {{.name = "figure-1",
        .script = "error_bounds.gp",
        .title = "Figure 1, on our own random points",
        .caption = "How far polar-light (dashed) and Cayley (solid) move from the anchor, in blue, "
                   "under the paper's bounds, in red. The two distances nearly coincide. Each "
                   "bound rises to $\\pi$ where its hypothesis ends.",
        .width = 6.0,
        .opens_report = true},
       {"figure-1-sharp", "error_bounds_sharp.gp", "Figure 1 with the sharper bounds",
        "The same points. (a) The bounds, in the colour of their chart. Those proven here need no "
        "arcsine and hold at every length. (b) The share of each bound that the distance uses. (c) "
        "How each chart changes lengths.",
        9.0}},
      error_bounds_tables,
      [](harness::Figure& /*figure*/, const harness::Tables& tables) {
        if (tables.at(kErrorBoundsFile).size() == 0) {
          throw harness::UsageError(tables.at(kErrorBoundsFile).source() + ": there are no rows");
        }
      }};
  return with_timing(experiment, "distance from Exp", time_retractions);
}

}  // namespace stiefel::experiments
