#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "stiefel/interpolation/fit.hpp"
#include "studies/library/interpolation/baselines.hpp"
#include "studies/library/interpolation/problems.hpp"

namespace stiefel::experiments {

/// How a fit does at one truth.
struct PointScore {
  double error = 0.0;
  double error_estimate = 0.0;
  bool is_warned = false;  ///< by the fit, or with this result
};

/// How one method does on one problem. The numbers are empty if it refuses anywhere.
struct MethodScore {
  std::optional<double> error;           ///< the largest over the truths
  std::optional<double> error_estimate;  ///< likewise; a baseline has none
  std::string recipe;
  std::set<std::string> warnings;  ///< their kinds
  std::string failure;             ///< the reason's name
  std::vector<PointScore> points;  ///< none for a baseline
};

/// The Frobenius distance, less what the alignment leaves open: the columns' signs, or under
/// procrustes all but the span.
double error_up_to(Alignment alignment, const Matrix& truth, const Matrix& result);

MethodScore score_fit(const InterpolationProblem& problem, const FitOptions& options);

/// The baselines that suit a problem, which must outlive it. They get the samples with matching
/// signs, unless the alignment is none.
class BaselineScorer {
 public:
  explicit BaselineScorer(const InterpolationProblem& problem) : problem_(problem) {}

  /// By name. Signs and procrustes share the work, if they come in turn.
  std::vector<std::pair<std::string_view, MethodScore>> scores(Alignment alignment);

 private:
  const InterpolationProblem& problem_;
  std::optional<bool> has_matched_signs_;
  std::vector<Sample> samples_;
  std::map<std::string_view, Baseline> made_;
};

}  // namespace stiefel::experiments
