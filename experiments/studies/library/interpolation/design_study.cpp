#include "studies/library/interpolation/design_study.hpp"

#include <algorithm>
#include <cmath>

#include "studies/curves/chosen_curve.hpp"
#include "studies/curves/undefined.hpp"
#include "studies/library/interpolation/designs.hpp"
#include "studies/library/interpolation/scores.hpp"
#include "studies/library/interpolation/study.hpp"

namespace stiefel::experiments {
namespace {

/// Of each problem's points, so many are stored for the figure.
constexpr std::size_t kStoredPoints = 9;

/// Uneven samples magnify rounding to this size, and kriging gets no further.
constexpr double kDesignRounding = 1e-6;

struct DesignCase {
  std::string design;
  std::string curve;
  Index parameters;
  Index count;
};

std::vector<std::string> all_design_names() {
  std::vector<std::string> all = curve_design_names();
  all.insert(all.end(), field_design_names().begin(), field_design_names().end());
  return all;
}

KnownField field_of(const DesignCase& study, const harness::Config& config) {
  return known_field(study.curve, config.seed(), config.integer("n"), config.integer("p"),
                     study.parameters);
}

std::vector<DesignCase> design_cases(const harness::Config& config) {
  std::vector<DesignCase> cases;
  for (const std::string& design : named_among(config, "designs", all_design_names())) {
    for (const std::string& curve : named_among(config, "curves", all_curve_names(config))) {
      if (std::ranges::count(curve_design_names(), design) != 0) {
        for (const Index count : ascending_integers(config, "counts")) {
          if (count >= kFewestDesignSamples && count <= kMostKrigedSamples) {
            cases.push_back({design, curve, 1, count});
          }
        }
        continue;
      }
      for (const Index parameters : ascending_integers(config, "parameters")) {
        for (const Index count : field_design_counts(design, parameters)) {
          if (DesignCase study{design, curve, parameters, count}; field_of(study, config)) {
            cases.push_back(std::move(study));
          }
        }
      }
    }
  }
  return cases;
}

InterpolationProblem problem_of(const DesignCase& study, const harness::Config& config) {
  // A case draws the same numbers whichever others run.
  std::uint64_t stream = study.count * 100 + study.parameters;
  for (const char letter : study.design + study.curve) {
    stream = 131 * stream + static_cast<unsigned char>(letter);
  }
  Random random(config.seed(), stream);
  if (study.parameters > 1) {
    return design_on_field(study.design, field_of(study, config), study.parameters, study.count,
                           random);
  }
  return design_on_curve(study.design, curve_named(config, study.curve),
                         {study.count, config.integer("points"), 0.0, config.flag("derivatives")},
                         random);
}

double error_over_estimate(const PointScore& point) {
  return std::max(point.error, kStudyRounding) / std::max(point.error_estimate, kStudyRounding);
}

/// The cells from `points` to `largest_silent_ratio`.
harness::Row estimate_cells(const std::vector<PointScore>& points) {
  if (points.empty()) {
    return harness::Row(4);
  }
  std::size_t low = 0;
  std::size_t silently_low = 0;
  double largest = 0.0;
  for (const PointScore& point : points) {
    const double ratio = error_over_estimate(point);
    low += ratio <= 10 ? 0 : 1;
    silently_low += ratio <= 10 || point.is_warned ? 0 : 1;
    largest = std::max(largest, point.is_warned ? 0.0 : ratio);
  }
  return {points.size(), low, silently_low, harness::format_rounded(largest, 3)};
}

harness::Row joined(harness::Row row, const harness::Row& more) {
  row.insert(row.end(), more.begin(), more.end());
  return row;
}

StudyRows run_design(const DesignCase& study, const harness::Config& config) {
  InterpolationProblem problem;
  if (why_undefined([&] { problem = problem_of(study, config); })) {
    return {};
  }
  BaselineScorer baselines(problem);
  StudyRows rows;
  for (const Alignment alignment : named_alignments(config)) {
    const harness::Row keys{study.design, study.curve, study.parameters, alignment_name(alignment),
                            study.count};
    const auto add = [&](std::string_view method, const MethodScore& score) {
      const harness::Row row = joined(keys, {method, score.error, score.error_estimate});
      rows.emplace_back(
          kStudyDesignsFile,
          joined(joined(row, estimate_cells(score.points)),
                 {score.recipe, harness::join({score.warnings.begin(), score.warnings.end()}, " "),
                  score.failure}));
    };
    MethodScore score = score_fit(problem, {.alignment = alignment});
    add("auto", score);
    for (const auto& [name, other] : baselines.scores(alignment)) {
      add(name, other);
    }
    // Evenly by rank, so that the best and the worst are among them.
    std::ranges::stable_sort(score.points, {}, error_over_estimate);
    const std::size_t stored = std::min(kStoredPoints, score.points.size());
    for (std::size_t k = 0; k < stored; ++k) {
      const PointScore& point =
          score.points[k * (score.points.size() - 1) / std::max<std::size_t>(stored - 1, 1)];
      rows.emplace_back(kStudyPointsFile,
                        joined(keys, {k, harness::format_rounded(point.error, 2),
                                      harness::format_rounded(point.error_estimate, 2),
                                      point.is_warned ? 1 : 0}));
    }
  }
  return rows;
}

}  // namespace

std::vector<harness::Key> design_keys() {
  std::vector<std::string> choices = all_design_names();
  choices.emplace_back("none");
  return {harness::choice_key("designs", harness::join(all_design_names(), " "), choices,
                              "the kinds of uneven, inexact or rough samples to take of each curve")
              .list(),
          harness::integer_key("parameters", "2 3 4 6", 2, 8,
                               "the numbers of parameters of the designs grid and scattered")
              .list()};
}

std::vector<harness::TableSchema> design_schemas() {
  using harness::Column;
  using harness::Meaning;
  const auto with_keys = [](const std::vector<Column>& more) {
    std::vector<Column> columns;
    for (const char* key : {"design", "curve", "parameters", "align", "count"}) {
      columns.push_back({key, Meaning::key});
    }
    columns.insert(columns.end(), more.begin(), more.end());
    return columns;
  };
  return {{.file = kStudyDesignsFile,
           .columns = with_keys({{"method", Meaning::key},
                                 study_error_column(kDesignRounding, 1e-3),
                                 {"error_estimate", Meaning::informative},
                                 {"points", Meaning::value},
                                 {"low_estimates", Meaning::informative},
                                 {"silent_low_estimates", Meaning::informative},
                                 {"largest_silent_ratio", Meaning::error, 10.0, 1.0},
                                 {"recipe", Meaning::informative},
                                 {"warnings", Meaning::informative},
                                 {"failure", Meaning::informative}}),
           .may_be_absent = true},
          {.file = kStudyPointsFile,
           .columns = with_keys({{"rank", Meaning::key},
                                 {"error", Meaning::informative},
                                 {"error_estimate", Meaning::informative},
                                 {"warned", Meaning::informative}}),
           .may_be_absent = true}};
}

std::vector<StudyRows> run_designs(const harness::Config& config, const harness::Workers& workers) {
  const std::vector<DesignCase> cases = design_cases(config);
  return workers.map("interpolation-study, designs", cases.size(),
                     [&](std::size_t k) { return run_design(cases[k], config); });
}

}  // namespace stiefel::experiments
