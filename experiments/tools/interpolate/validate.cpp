#include <fmt/format.h>

#include <algorithm>

#include "harness/csv.hpp"
#include "harness/gnuplot.hpp"
#include "tools/inputs/bases.hpp"
#include "tools/interpolate/steps.hpp"

namespace stiefel::tools {
namespace {

const char* truth_text(bool value) { return value ? "true" : "false"; }

/// What a row is called in the tables.
struct TrialNames {
  TrialNames(const FitRequest& request, const Trial& trial)
      : is_choice_of_auto(trial.is_chosen && request.options.method == "single"),
        method(is_choice_of_auto ? "auto" : trial.recipe.method),
        scheme(trial.recipe.degree == 0 ? method : scheme_name(trial.recipe.scheme)) {}

  bool is_choice_of_auto;
  std::string method;
  std::string scheme;
};

harness::Tables validation_tables(const FitRequest& request, const std::vector<Trial>& trials) {
  harness::Table summary({"chart", "scheme", "rms_error", "max_error", "rms_subspace_error", "best",
                          "failure", "method", "chosen", "recipe"});
  harness::Table details({"chart", "scheme", "file", "extrapolated", "error", "subspace_error",
                          "failure", "method", "recipe"});
  for (const Trial& trial : trials) {
    const Validation& v = trial.validation;
    const TrialNames names(request, trial);
    const std::string recipe = describe(trial.recipe);
    summary.add_row({trial.recipe.chart, names.scheme, v.rms_error, v.max_error,
                     v.rms_subspace_error, truth_text(trial.is_best), v.failure, names.method,
                     truth_text(trial.is_chosen), recipe});
    for (std::size_t i = 0; i < v.samples.size(); ++i) {
      const HeldOut& held = v.samples[i];
      details.add_row({trial.recipe.chart, names.scheme, request.list.samples[i].point.name(),
                       truth_text(held.extrapolated), held.error, held.subspace_error, held.failure,
                       names.method, recipe});
    }
  }
  return {{"validation.csv", std::move(summary)}, {"validation_samples.csv", std::move(details)}};
}

std::string chart_or_quantity(const Recipe& recipe) {
  return recipe.chart.empty() ? std::string(name_of(recipe.quantity)) : recipe.chart;
}

std::string validation_text(const FitRequest& request, const std::vector<Trial>& trials,
                            const Recipe& best) {
  std::string text = fmt::format("Leave-one-out errors\n{:<12}{:<21}{:<12}{:>11}{:>11}{:>14}\n",
                                 "method", "chart", "scheme", "rms", "max", "rms subspace");
  for (const Trial& trial : trials) {
    const Validation& v = trial.validation;
    const TrialNames names(request, trial);
    text += fmt::format("{:<12}{:<21}{:<12}", names.method, chart_or_quantity(trial.recipe),
                        names.scheme);
    text += v.rms_error && v.max_error && v.rms_subspace_error
                ? fmt::format("{:>11.2e}{:>11.2e}{:>14.2e}\n", *v.rms_error, *v.max_error,
                              *v.rms_subspace_error)
                : "   failed: " + v.failure + "\n";
  }
  const bool is_single = request.options.method == "single";
  for (const Trial& trial : trials) {
    if (trial.recipe.method == "global") {
      text += trial.matching_modes > 0
                  ? fmt::format(
                        "a global basis of {} modes does as well as the best interpolated one\n",
                        trial.matching_modes)
                  : "no global basis of up to four times the size does as well as the best "
                    "interpolated one\n";
    }
    if (trial.is_chosen) {
      text += fmt::format("--method {} chooses: {}\n", is_single ? "auto" : request.options.method,
                          describe(trial.recipe));
    }
  }
  return text +
         (is_single && best.method == "single"
              ? fmt::format("best: --chart {} --scheme {}\n", best.chart, scheme_name(best.scheme))
              : "best: " + describe(best) + "\n");
}

/// gnuplot reads the numbers only: a failure's text holds the user's file names.
harness::Drawing draw_validation(const FitRequest& request, const std::vector<Trial>& trials) {
  harness::Table points({"chart", "group", "rms_error", "rms_subspace_error", "best"});
  for (const Trial& trial : trials) {
    const Validation& v = trial.validation;
    const TrialNames names(request, trial);
    const bool by_scheme = request.options.method == "single" && !names.is_choice_of_auto;
    points.add_row({trial.recipe.degree == 0 ? names.method : chart_or_quantity(trial.recipe),
                    by_scheme ? names.scheme : names.method, v.rms_error, v.rms_subspace_error,
                    truth_text(trial.is_best)});
  }
  return harness::draw(
      {.name = "validation", .script = "validation.gp", .width = 11.0, .height = 4.0},
      {{"validation.csv", points}});
}

}  // namespace

void write_validation(const FitRequest& request, const std::vector<Trial>& trials,
                      Outputs& outputs) {
  const auto best = std::ranges::find_if(trials, &Trial::is_best);
  if (best == trials.end()) {
    throw std::runtime_error(fmt::format(
        "no chart and scheme predicts the samples: {}. Try another --align or --anchor, more "
        "samples, or a narrower range",
        trials.front().validation.failure));
  }
  if (std::ranges::all_of(best->validation.samples, &HeldOut::extrapolated)) {
    warn("no sample lies between the others, so the errors are those of extrapolation");
  }
  for (const auto& [name, table] : validation_tables(request, trials)) {
    outputs.add(name).write(harness::to_csv(table));
  }
  const harness::Drawing drawing = draw_validation(request, trials);
  outputs.add("validation.png").write(drawing.png);
  outputs.add("validation.svg").write(drawing.svg);
  outputs.add("validation.pdf").write(drawing.pdf);
  outputs.tell(validation_text(request, trials, best->recipe));
}

}  // namespace stiefel::tools
