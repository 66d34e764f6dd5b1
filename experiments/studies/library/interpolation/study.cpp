// The error of each method and baseline against the number of samples.

#include "studies/library/interpolation/study.hpp"

#include <algorithm>
#include <cmath>

#include "stiefel/interpolation/recipe.hpp"
#include "studies/chart_choice.hpp"
#include "studies/curves/study_curves.hpp"
#include "studies/library/interpolation/baselines.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

/// Kriging solves systems that are singular to rounding, and gets no further than this. Uneven
/// samples magnify rounding to the same size.
constexpr double kKrigingRounding = 1e-6;

/// The column `error`, in which differences up to `noise` and `relative_noise` do not count.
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

std::vector<harness::TableSchema> study_schemas() {
  using enum harness::Meaning;
  using Columns = std::vector<harness::Column>;
  const Columns remarks = {
      {"recipe", informative}, {"warnings", informative}, {"failure", informative}};
  const auto by_count = [&](const char* file, const char* contender) {
    const Columns errors = {study_error_column(kStudyRounding, 1e-6),
                            {"error_estimate", informative},
                            harness::Column{"estimate_miss", error, std::log10(2.0)}.labelled(
                                "decades between the estimate and the error")};
    return harness::TableSchema{
        file,
        keyed_by({"curve", "align", "count", contender}, joined(errors, remarks)),
        {{"error", {contender}, harness::SweepPlot::Summary::maximum, true}}};
  };
  const Columns of_designs = {{"method", key},
                              study_error_column(kKrigingRounding, 1e-3),
                              {"error_estimate", informative},
                              {"points", value},
                              {"low_estimates", informative},
                              {"silent_low_estimates", informative},
                              {"largest_silent_ratio", error, 10.0, 1.0}};
  const Columns of_points = {{"rank", key},
                             {"error", informative},
                             {"error_estimate", informative},
                             {"warned", informative}};
  const Columns keys = keyed_by({"design", "curve", "parameters", "align", "count"}, {});
  return {by_count(kStudyMethodsFile, "method"),
          by_count(kStudyChartsFile, "chart"),
          {.file = kStudyDesignsFile,
           .columns = joined(keys, of_designs, remarks),
           .may_be_absent = true},
          {.file = kStudyPointsFile, .columns = joined(keys, of_points), .may_be_absent = true}};
}

harness::Results run_study(const harness::Config& config, const harness::Workers& workers) {
  std::vector<StudyCase> cases = cases_on_known_functions(config);
  if (config.has("samples")) {
    cases = joined(cases, cases_on_listed_samples(config));
  }
  audit::Evidence evidence;
  evidence.gather(
      workers, "interpolation-study", cases.size(),
      [&](std::size_t k, audit::Evidence& found) { score_case(config, cases[k], found); });
  return std::move(evidence).results(study_schemas());
}

void validate_study(const harness::Config& config) {
  harness::require_shape(config);
  const std::vector<std::string>& curves = config.texts("curves");
  if (!config.has("samples") && std::ranges::count(curves, "none") == std::ssize(curves)) {
    throw harness::UsageError("with 'curves' = none, the study needs 'samples'");
  }
  for (const std::string& curve : curves) {
    require_curve_columns(curve, config.integer("p"));
  }
}

}  // namespace

harness::Experiment interpolation_study_experiment() {
  harness::Experiment experiment;
  experiment.name = "interpolation-study";
  experiment.summary =
      "The error of each interpolation method against the number of samples, beside its own\n"
      "estimate and the methods that are in common use.";
  experiment.example = "--curves fisher-kpp --p 6 --counts 5 9 17 --designs noisy";
  experiment.keys = {
      harness::choice_key("curves", harness::join(kKnownCurves, " "),
                          joined(kKnownCurves, {"none"}),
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
      charts_key(),
      harness::choice_key("designs", harness::join(kDesigns, " "), joined(kDesigns, {"none"}),
                          "the kinds of uneven, inexact or rough samples to take of each curve")
          .list(),
      harness::integer_key("parameters", "2 3 4 6", 2, 8,
                           "the numbers of parameters of the designs grid and scattered")
          .list()};
  experiment.validate = validate_study;
  experiment.memory = [](const harness::Config& config, int threads) {
    const bool has_fields =
        !is_chosen(config, "curves", "none") &&
        (is_chosen(config, "designs", "grid") || is_chosen(config, "designs", "scattered"));
    const double count = std::max(std::ranges::max(config.reals("counts")),
                                  has_fields ? 0.5 * kMaxKrigedSamples : 0.0);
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
