#pragma once

namespace stiefel::detail {

/// The tuning numbers of selection and of the estimate. Each comment says what happened without
/// that number, on the interpolation study and on 304 further problems of its kinds.
struct Policy {
  /// What noise or a logarithm must take off the deviance. At 0, 4 of 207 sets of exact samples
  /// passed for noisy, against none.
  double complexity_penalty = 3.0;

  /// The likelihood's word on the size of the error counts as this share of the residuals round a
  /// place. Without it, an estimate was 557 times too low, against 37. With it alone, the errors of
  /// what was chosen were 1.6 times as large.
  double prior_weight = 0.1;

  /// The share of the least residual that may be noise which the likelihood missed. At 0, an
  /// estimate was 149 times too low, against 37.
  double hidden_noise = 0.03;

  /// A gap is rough if a cubic misses it this much more than those nearby. With no such test, four
  /// times as many estimates were 10 times too low in silence.
  double kink_contrast = 10.0;

  /// A score is this power mean of errors. At 2, the largest errors were 1 to 3% larger.
  double score_exponent = 4.0;

  /// One point has no standard error, so the plainest recipe stays unless it is this much worse. At
  /// 1.2, the errors from three samples were 5% larger.
  double single_point_margin = 4.0;

  /// A kernel is fitted with the samples that are then left out, so the errors of kriging at k
  /// points count 1 + this/k² times. At 0 it was chosen from five even samples with 6 times a
  /// cubic's error, though the errors were 4% smaller on the whole.
  double kriging_penalty = 9.0;

  /// Weights may be this much larger elsewhere in a gap than midway, and must not be refused there.
  /// With no such test, one model gave only the nearest sample in part of a gap.
  double weight_headroom = 10.0;
};

inline constexpr Policy kPolicy;

}  // namespace stiefel::detail
