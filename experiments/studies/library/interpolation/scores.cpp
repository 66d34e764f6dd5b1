// The errors of every method and baseline on one problem, as rows of the study's tables.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "stiefel/interpolation/fit.hpp"
#include "studies/chart_choice.hpp"
#include "studies/curves/undefined.hpp"
#include "studies/library/interpolation/baselines.hpp"
#include "studies/library/interpolation/study.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

/// Of each problem's points, so many are stored for the figure.
constexpr std::size_t kStoredPoints = 9;

/// How a fit does at one truth.
struct PointScore {
  double error = 0.0;
  double error_estimate = 0.0;
  bool is_warned = false;  ///< by the fit, or with this result
};

/// How one method does on one problem. The numbers are empty if it refuses anywhere.
struct MethodScore {
  Alignment alignment;
  std::string name;
  bool is_chart = false;                 ///< the name is that of the chart of the method single
  std::optional<double> error;           ///< the largest over the truths
  std::optional<double> error_estimate;  ///< likewise; a baseline has none
  std::string recipe;
  std::set<std::string> warnings;  ///< their kinds
  std::string failure;             ///< the reason's name
  std::vector<PointScore> points;  ///< none for a baseline
};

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

double error_over_estimate(const PointScore& point) {
  return error_ratio(point.error, point.error_estimate);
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

void add_score_rows(const StudyCase& study, MethodScore score, audit::Evidence& evidence) {
  const std::string_view align = alignment_name(score.alignment);
  const std::string warnings = harness::join({score.warnings.begin(), score.warnings.end()}, " ");
  const auto add = [&](const char* file, const harness::Row& keys,
                       const harness::Row& of_estimates) {
    const harness::Row errors = joined(keys, {score.name, score.error, score.error_estimate});
    evidence.add_row(file, joined(errors, of_estimates, {score.recipe, warnings, score.failure}));
  };
  if (study.design.empty()) {
    std::optional<double> decades;
    if (score.error && score.error_estimate) {
      decades = std::abs(std::log10(error_ratio(*score.error_estimate, *score.error)));
    }
    add(score.is_chart ? kStudyChartsFile : kStudyMethodsFile, {study.curve, align, study.count},
        {decades});
    return;
  }
  const harness::Row keys{study.design, study.curve, study.parameters, align, study.count};
  add(kStudyDesignsFile, keys, estimate_cells(score.points));
  // Evenly by rank, so that the best and the worst are among them.
  std::ranges::stable_sort(score.points, {}, error_over_estimate);
  const std::size_t stored = std::min(kStoredPoints, score.points.size());
  for (std::size_t k = 0; k < stored; ++k) {
    const auto& [error, estimate, is_warned] =
        score.points[k * (score.points.size() - 1) / std::max<std::size_t>(stored - 1, 1)];
    evidence.add_row(kStudyPointsFile,
                     joined(keys, {k, harness::format_rounded(error, 2),
                                   harness::format_rounded(estimate, 2), is_warned ? 1 : 0}));
  }
}

}  // namespace

void score_case(const harness::Config& config, const StudyCase& study, audit::Evidence& evidence) {
  InterpolationProblem problem;
  if (why_undefined([&] { problem = study.make(); })) {
    return;  // A plugin's curve may fail, which the plugins' table reports.
  }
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
      MethodScore score{alignment, std::string(name), is_chart};
      if (const std::optional<Undefined> why = why_undefined([&] { measure(score); })) {
        score.error = score.error_estimate = std::nullopt;
        score.points.clear();
        score.failure = why->reason;
      }
      add_score_rows(study, std::move(score), evidence);
    };
    const auto fit_by_name = [&](MethodScore& score) {
      measure_fit(score, problem, {.method = score.name});
    };
    add("auto", false, fit_by_name);
    if (study.design.empty()) {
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
}

}  // namespace stiefel::experiments
