#include "studies/library/interpolation/scores.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "studies/chart_choice.hpp"
#include "studies/curves/undefined.hpp"
#include "studies/library/interpolation/baselines.hpp"

namespace stiefel::experiments {
namespace {

void note_warnings(MethodScore& score, const std::vector<Remark>& remarks) {
  for (const Remark& remark : remarks) {
    if (remark.is_warning) {
      score.warnings.insert(remark.kind);
    }
  }
}

/// Unlike std::max, it keeps a NaN, which a comparison of runs then reports.
void raise_to(std::optional<double>& largest, double value) {
  if (!largest || value > *largest || std::isnan(value)) {
    largest = value;
  }
}

/// The Frobenius distance, less what the alignment leaves open: the columns' signs, or under
/// procrustes all but the span.
double error_up_to(Alignment alignment, const Matrix& truth, const Matrix& result) {
  if (alignment == Alignment::procrustes) {
    return subspace_error(truth, result);
  }
  double squares = 0.0;
  for (Index j = 0; j < truth.cols(); ++j) {
    const bool flips = alignment != Alignment::none && truth.col(j).dot(result.col(j)) < 0;
    squares += (result.col(j) - (flips ? -1.0 : 1.0) * truth.col(j)).squaredNorm();
  }
  return std::sqrt(squares);
}

void measure_fit(MethodScore& score, const InterpolationProblem& problem, FitOptions options) {
  options.alignment = score.alignment;
  const Model model = fit(problem.samples, options);
  score.recipe = describe(model.recipe());
  note_warnings(score, model.remarks());
  const bool fit_warns = !score.warnings.empty();
  for (const Sample& truth : problem.truths) {
    const Evaluation result = model.evaluate(truth.parameter);
    const double error = error_up_to(options.alignment, truth.point, result.point);
    score.points.push_back(
        {error, result.assessment.error_estimate, fit_warns || !result.assessment.remarks.empty()});
    raise_to(score.error, error);
    raise_to(score.error_estimate, result.assessment.error_estimate);
    note_warnings(score, result.assessment.remarks);
  }
}

}  // namespace

std::vector<MethodScore> score_methods(const harness::Config& config,
                                       const InterpolationProblem& problem, bool in_full) {
  std::vector<MethodScore> scores;
  std::vector<Sample> samples = problem.samples;
  std::map<std::string, Baseline> baselines;  // which signs and procrustes share
  bool has_matched_signs = false;
  for (const Alignment alignment : {Alignment::none, Alignment::signs, Alignment::procrustes}) {
    if (!is_chosen(config, "align", alignment_name(alignment))) {
      continue;
    }
    if (alignment != Alignment::none && !std::exchange(has_matched_signs, true)) {
      baselines.clear();
      align_signs(samples);
    }
    const auto add = [&](std::string_view name, bool is_chart, const auto& measure) {
      MethodScore& score = scores.emplace_back(MethodScore{alignment, std::string(name), is_chart});
      if (const std::optional<Undefined> why = why_undefined([&] { measure(score); })) {
        score.error = score.error_estimate = std::nullopt;
        score.points.clear();
        score.failure = why->reason;
      }
    };
    const auto fit_by_name = [&](MethodScore& score) {
      measure_fit(score, problem, {.method = score.name});
    };
    add("auto", false, fit_by_name);
    if (in_full) {
      for (const std::string_view method : method_names()) {
        add(method, false, fit_by_name);
      }
      for (const ChartType* chart : chosen_charts(config)) {
        add(chart->name, true, [&](MethodScore& score) {
          measure_fit(score, problem, {.method = "single", .charts = {*chart}});
        });
      }
    }
    for (const std::string& name : baseline_names(samples, alignment == Alignment::procrustes)) {
      add(name, false, [&](MethodScore& score) {
        Baseline& baseline = baselines[name];
        if (!baseline) {
          baseline = make_baseline(name, samples);
        }
        for (const Sample& truth : problem.truths) {
          raise_to(score.error, error_up_to(alignment, truth.point, baseline(truth.parameter)));
        }
      });
    }
  }
  return scores;
}

}  // namespace stiefel::experiments
