#pragma once

namespace stiefel::detail {

/// The tuning constants of selection and of the error estimate, each with the measured effect of
/// changing it on the interpolation study and on similar problems.
struct Policy {
  /// How much a nugget or a logarithmic scale must lower the deviance to be accepted. At 0, about
  /// 2% of exact data sets are taken for noisy.
  double complexity_penalty = 3.0;
  /// Weight of the kriging variance, relative to the nearby leave-one-out residuals. At 0, the
  /// worst underestimate is 15 times larger. With the variance alone, chosen recipes err 1.6 times
  /// more.
  double prior_weight = 0.1;
  /// This fraction of the least residual is assumed to be noise that the likelihood has missed. At
  /// 0, the worst underestimate is 4 times larger.
  double hidden_noise = 0.03;
  /// A recipe's score is the power mean of its estimated errors, with this exponent. At 2, the
  /// largest errors are 1 to 3% larger.
  double score_exponent = 4.0;
  /// The kernel is fitted to the samples that are then left out, which favours kriging. So with k
  /// validation points its errors are multiplied by 1 + this/k². At 0, kriging is chosen from five
  /// even samples where it has 6 times a cubic's error.
  double kriging_penalty = 9.0;
  /// Weights are checked midway in a gap, and must stay usable if they are this much larger
  /// elsewhere in it.
  double weight_headroom = 10.0;
  /// A result whose estimated error is above this hardly resembles the truth, and gets a warning.
  double large_error = 0.1;
  /// Past this estimated error, the samples are coarse, and a candidate is checked for overshoot.
  double coarse_error = 0.03;
  /// A validation point is down-weighted if every recipe's error there exceeds this multiple of the
  /// median. Otherwise one gap in the data makes a smoothed fit 46 times worse elsewhere.
  double outlying_error = 5.0;
  /// A cubic's residual counts as roughness by its excess over this multiple of the residuals a few
  /// samples away. At 1, estimates on analytic curves are 5 times larger.
  double roughness_contrast = 2.0;
  /// Past this contrast it shows roughness even if a high order predicts the sample well. Without
  /// this, the onset of a square root near an end is underestimated 60 times.
  double sharp_contrast = 10.0;
  /// With this few samples of one parameter, or grid levels along one axis of several, a high order
  /// of convergence cannot be verified.
  double few_samples = 12.0;
  double few_levels = 8.0;
  /// The estimate is then at least this fraction of a residual, scaled to the distance from the
  /// nearest sample. At 0.5, a cusp between grid lines is underestimated over 10 times at 7% of
  /// the places.
  double few_levels_floor = 0.8;
};

inline constexpr Policy kPolicy;

}  // namespace stiefel::detail
