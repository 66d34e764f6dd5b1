#pragma once

#include "interpolation/select/error_model.hpp"

namespace stiefel::detail {

struct Estimate {
  double error = 0.0;
  bool is_rough = false;  ///< the samples there show a kink, a singular end or an outlier
};

/// The error of a result, as the ErrorModel expects it from the residuals of the samples round it.
class ErrorEstimator {
 public:
  /// `floor` is the error of the samples themselves. `known` may be the model of the curve's
  /// quantity, if the fit has found it already.
  ErrorEstimator(const Dataset& data, Curve curve, double floor,
                 std::shared_ptr<const ErrorModel> known);

  Estimate at(const Vector& parameter) const;

 private:
  /// The first is at the sample. None if there is no such node, or its fold fails.
  std::vector<ObservedResidual> residuals_at(Index node, bool of_cubic) const;
  std::vector<WeightedResidual> residuals_near(const Vector& position) const;
  std::optional<double> error_at_kink(const Vector& position) const;

  const Dataset& data_;
  Curve curve_;
  std::optional<Curve> cubic_;  // for one parameter
  double floor_;
  std::shared_ptr<const ErrorModel> model_;
  BoundedCache<std::pair<Index, bool>, std::vector<ObservedResidual>> residuals_;
};

}  // namespace stiefel::detail
