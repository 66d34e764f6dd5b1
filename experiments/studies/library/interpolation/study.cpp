// The error of each method and baseline against the number of samples.

#include "studies/library/interpolation/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/errors.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/chart_choice.hpp"
#include "studies/curves/chosen_curve.hpp"
#include "studies/curves/undefined.hpp"
#include "studies/library/interpolation/design_study.hpp"
#include "studies/library/interpolation/listed_samples.hpp"
#include "studies/library/interpolation/scores.hpp"

namespace stiefel::experiments {
namespace {

/// The baseline kriging solves systems that are singular to rounding, and gets no further.
constexpr double kKrigingRounding = 1e-6;

std::vector<harness::TableSchema> study_schemas() {
  using harness::Column;
  using harness::Meaning;
  using Summary = harness::SweepPlot::Summary;
  const auto columns = [&](const char* contender) {
    return std::vector<Column>{{"curve", Meaning::key},
                               {"align", Meaning::key},
                               {"count", Meaning::key},
                               {contender, Meaning::key},
                               study_error_column(kStudyRounding, 1e-6),
                               {"error_estimate", Meaning::informative},
                               Column{"estimate_miss", Meaning::error, std::log10(2.0)}.labelled(
                                   "decades between the estimate and the error"),
                               {"recipe", Meaning::informative},
                               {"warnings", Meaning::informative},
                               {"failure", Meaning::informative}};
  };
  std::vector<harness::TableSchema> schemas{
      {kStudyMethodsFile, columns("method"), {{"error", {"method"}, Summary::maximum, true}}},
      {kStudyChartsFile, columns("chart"), {{"error", {"chart"}, Summary::maximum, true}}}};
  std::ranges::move(design_schemas(), std::back_inserter(schemas));
  return schemas;
}

struct StudyCase {
  std::string curve;
  Index count;
  std::function<InterpolationProblem()> make;
};

bool names(const harness::Config& config, const std::string& key, std::string_view value) {
  return std::ranges::count(config.texts(key), value) != 0;
}

std::vector<StudyCase> cases_on_known_curves(const harness::Config& config) {
  std::vector<StudyCase> cases;
  for (const std::string& name : named_among(config, "curves", all_curve_names(config))) {
    for (const Index count : ascending_integers(config, "counts")) {
      cases.push_back({name, count, [&config, name, count] {
                         Random random(config.seed(), count);
                         return sample_curve(curve_named(config, name),
                                             {count, config.integer("points"),
                                              config.real("jitter"), config.flag("derivatives")},
                                             random);
                       }});
    }
  }
  return cases;
}

std::vector<StudyCase> cases_on_listed_samples(const harness::Config& config) {
  const std::string list = config.text("samples");
  const auto all =
      std::make_shared<const std::vector<Sample>>(listed_samples(list, config.flag("derivatives")));
  std::vector<StudyCase> cases;
  for (const Index count : ascending_integers(config, "counts")) {
    if (count > all->front().parameter.size() && count < std::ssize(*all) &&
        !hold_out_samples(*all, count).truths.empty()) {
      cases.push_back({"samples", count, [all, count] { return hold_out_samples(*all, count); }});
    }
  }
  if (cases.empty()) {
    throw harness::UsageError(fmt::format(
        "{}: no value of 'counts' leaves one of its {} samples between the others, to judge by",
        list, all->size()));
  }
  return cases;
}

harness::Row study_row(const StudyCase& study, Alignment alignment, std::string_view contender,
                       const MethodScore& score) {
  std::optional<double> decades;
  if (score.error && score.error_estimate) {
    decades = std::abs(std::log10(std::max(*score.error_estimate, kStudyRounding) /
                                  std::max(*score.error, kStudyRounding)));
  }
  return {study.curve,
          alignment_name(alignment),
          study.count,
          contender,
          score.error,
          score.error_estimate,
          decades,
          score.recipe,
          harness::join({score.warnings.begin(), score.warnings.end()}, " "),
          score.failure};
}

StudyRows run_case(const StudyCase& study, const harness::Config& config) {
  InterpolationProblem problem;
  StudyRows rows;
  // A plugin's curve may fail, which the plugins' table reports.
  if (why_undefined([&] { problem = study.make(); })) {
    return rows;
  }
  BaselineScorer baselines(problem);
  for (const Alignment alignment : named_alignments(config)) {
    const auto add = [&](std::string_view method, const MethodScore& score) {
      rows.emplace_back(kStudyMethodsFile, study_row(study, alignment, method, score));
    };
    add("auto", score_fit(problem, {.alignment = alignment}));
    for (const std::string_view method : method_names()) {
      add(method, score_fit(problem, {.method = std::string(method), .alignment = alignment}));
    }
    for (const auto& [name, score] : baselines.scores(alignment)) {
      add(name, score);
    }
    for (const ChartType* chart : chosen_charts(config)) {
      const FitOptions options{.method = "single", .charts = {*chart}, .alignment = alignment};
      rows.emplace_back(kStudyChartsFile,
                        study_row(study, alignment, chart->name, score_fit(problem, options)));
    }
  }
  return rows;
}

harness::Results run_study(const harness::Config& config, const harness::Workers& workers) {
  std::vector<StudyCase> cases = cases_on_known_curves(config);
  if (config.has("samples")) {
    std::ranges::move(cases_on_listed_samples(config), std::back_inserter(cases));
  }
  std::vector<StudyRows> all = workers.map("interpolation-study", cases.size(), [&](std::size_t k) {
    return run_case(cases[k], config);
  });
  std::ranges::move(run_designs(config, workers), std::back_inserter(all));
  harness::Results results = empty_results(study_schemas());
  for (const StudyRows& rows : all) {
    for (const auto& [file, row] : rows) {
      results.tables.at(file).add_row(row);
    }
  }
  return results;
}

void validate_study(const harness::Config& config) {
  harness::require_shape(config);
  if (!config.has("samples") && cases_on_known_curves(config).empty()) {
    throw harness::UsageError("with 'curves' = none, the study needs 'samples'");
  }
  if (names(config, "curves", "fisher-kpp") && config.integer("p") > kMostFisherKppModes) {
    throw harness::SenselessCombination(
        fmt::format("the curve fisher-kpp has only {} modes well above rounding, but p = {}; "
                    "lower p, or leave it out of 'curves'",
                    kMostFisherKppModes, config.integer("p")));
  }
}

}  // namespace

harness::Column study_error_column(double noise, double relative_noise) {
  using enum harness::Meaning;
  const auto method_in = [](const harness::Table& table, std::size_t row) {
    return table.has_column("method") ? table.text(row, "method") : "";
  };
  // Only a method that chooses for itself may get better. The mathematics fixes the others.
  const auto chooses = [](const std::string& method) {
    return method == "auto" || method == "kriging" ||
           std::ranges::count(method_names(), method) > 0;
  };
  harness::Column column =
      harness::Column{"error", error, noise, relative_noise}.labelled("largest error");
  column.meaning_of_row = [=](const harness::Table& table, std::size_t row) {
    // On clustered samples, what a spline of degree 7 gets wrong is mostly magnified rounding.
    if (method_in(table, row) == "spline-7" && table.has_column("design") &&
        table.text(row, "design") == "clustered") {
      return informative;
    }
    return chooses(method_in(table, row)) ? error : fixed_error;
  };
  // Rounding may decide between recipes that predict the samples about equally well, so an error
  // that follows from such a choice may double. In one given chart nothing is chosen.
  column.noise_of_row = [=](const harness::Table& table, std::size_t row) {
    const std::string method = method_in(table, row);
    return (method == "kriging" ? kKrigingRounding : noise) +
           (chooses(method) ? table.optional_number(row, "error").value_or(0.0) : 0.0);
  };
  return column;
}

std::vector<std::string> named_among(const harness::Config& config, const std::string& key,
                                     std::vector<std::string> all) {
  std::erase_if(all, [&](const std::string& name) { return !names(config, key, name); });
  return all;
}

std::vector<Alignment> named_alignments(const harness::Config& config) {
  std::vector<Alignment> all{Alignment::none, Alignment::signs, Alignment::procrustes};
  std::erase_if(all, [&](Alignment one) { return !names(config, "align", alignment_name(one)); });
  return all;
}

std::vector<std::int64_t> ascending_integers(const harness::Config& config,
                                             const std::string& key) {
  const std::vector<std::int64_t> given = config.integers(key);
  const std::set<std::int64_t> once(given.begin(), given.end());
  return {once.begin(), once.end()};
}

harness::Experiment interpolation_study_experiment() {
  harness::Experiment experiment;
  experiment.name = "interpolation-study";
  experiment.summary =
      "The error of each interpolation method against the number of samples, beside its own\n"
      "estimate and the methods that are in common use.";
  experiment.example = "--curves fisher-kpp --p 6 --counts 5 9 17 --designs noisy";
  std::vector<std::string> curves = known_curve_names();
  curves.emplace_back("none");
  experiment.keys = {
      harness::choice_key("curves", harness::join(known_curve_names(), " "), curves,
                          "the curves to interpolate; a plugin may add others")
          .list()
          .open(),
      harness::text_key("samples", "",
                        "your own list of real bases, as for stiefel-interpolate; those that a "
                        "count leaves out are the truth")
          .reading(listed_files),
      harness::integer_key("n", "80", 1, 1'000'000'000, "the rows of St(n,p)"),
      harness::integer_key("p", "4", 1, 1'000'000'000, "the columns of St(n,p)"),
      harness::integer_key("counts", "3 5 9 17 33 65", 2, 2000, "the numbers of samples").list(),
      harness::choice_key("align", "signs procrustes", {"signs", "procrustes", "none"},
                          "signs judges the basis, and procrustes its span")
          .list(),
      harness::integer_key("points", "3", 1, 1000, "where the error is measured, in each gap"),
      harness::real_key("jitter", "0", 0.0, 0.49,
                        "how far a sample may move at random, as a share of the even gap"),
      harness::flag_key("derivatives", "give the methods each sample's derivative too"),
      charts_key()};
  std::ranges::move(design_keys(), std::back_inserter(experiment.keys));
  experiment.validate = validate_study;
  experiment.memory = [](const harness::Config& config, int threads) {
    const bool has_fields =
        !names(config, "curves", "none") &&
        (names(config, "designs", "grid") || names(config, "designs", "scattered"));
    const auto count = static_cast<double>(std::max<Index>(
        ascending_integers(config, "counts").back(), has_fields ? kMostKrigedSamples / 2 : 0));
    const double p = config.real("p");
    const double columns = (count * (config.real("points") + 12) + 40) * p + 400;
    return threads * 8.0 * (config.real("n") * columns + 4 * count * count + 1000 * p * p);
  };
  experiment.schemas = study_schemas();
  experiment.run = run_study;
  experiment.report = interpolation_study_report();
  return experiment;
}

}  // namespace stiefel::experiments
