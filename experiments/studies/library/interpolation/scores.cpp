#include "studies/library/interpolation/scores.hpp"

#include <algorithm>
#include <cmath>

#include "studies/curves/undefined.hpp"

namespace stiefel::experiments {
namespace {

void note_warnings(MethodScore& score, const std::vector<Remark>& remarks) {
  for (const Remark& remark : remarks) {
    if (remark.is_warning) {
      score.warnings.insert(remark.kind);
    }
  }
}

MethodScore score_unless_refused(const std::function<void(MethodScore&)>& measure) {
  MethodScore score;
  if (const std::optional<Undefined> why = why_undefined([&] { measure(score); })) {
    score.error = score.error_estimate = std::nullopt;
    score.points.clear();
    score.failure = why->reason;
  }
  return score;
}

/// Unlike std::max, it keeps a NaN, which a comparison of runs then reports.
void raise_to(std::optional<double>& largest, double value) {
  if (!largest || value > *largest || std::isnan(value)) {
    largest = value;
  }
}

}  // namespace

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

MethodScore score_fit(const InterpolationProblem& problem, const FitOptions& options) {
  return score_unless_refused([&](MethodScore& score) {
    const Model model = fit(problem.samples, options);
    score.recipe = describe(model.recipe());
    note_warnings(score, model.remarks());
    const bool fit_warns = !score.warnings.empty();
    for (const Sample& truth : problem.truths) {
      const Evaluation result = model.evaluate(truth.parameter);
      const double error = error_up_to(options.alignment, truth.point, result.point);
      score.points.push_back({error, result.assessment.error_estimate,
                              fit_warns || !result.assessment.remarks.empty()});
      raise_to(score.error, error);
      raise_to(score.error_estimate, result.assessment.error_estimate);
      note_warnings(score, result.assessment.remarks);
    }
  });
}

std::vector<std::pair<std::string_view, MethodScore>> BaselineScorer::scores(Alignment alignment) {
  if (const bool matches = alignment != Alignment::none; has_matched_signs_ != matches) {
    has_matched_signs_ = matches;
    made_.clear();
    samples_ = problem_.samples;
    if (matches) {
      align_signs(samples_);
    }
  }
  std::vector<std::pair<std::string_view, MethodScore>> all;
  const auto add = [&](std::string_view name, Baseline (*make)(const std::vector<Sample>&)) {
    all.emplace_back(name, score_unless_refused([&](MethodScore& score) {
                       if (!made_.contains(name)) {
                         made_.emplace(name, make(samples_));
                       }
                       const Baseline& baseline = made_.at(name);
                       for (const Sample& truth : problem_.truths) {
                         raise_to(score.error,
                                  error_up_to(alignment, truth.point, baseline(truth.parameter)));
                       }
                     }));
  };
  add("nearest", nearest_sample);
  add("entrywise", entrywise_spline);
  if (samples_[0].parameter.size() == 1) {
    add("spline-7", entrywise_septic_spline);
  }
  if (std::ssize(samples_) <= kMostKrigedSamples) {
    add("kriging", entrywise_kriging);
  }
  if (alignment == Alignment::procrustes) {
    add("amsallem-farhat", amsallem_farhat);
  }
  return all;
}

}  // namespace stiefel::experiments
