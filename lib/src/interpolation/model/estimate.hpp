#pragma once

#include "interpolation/select/error_model.hpp"

namespace stiefel::detail {

/// Estimates the error of a curve's results from the cross-validation residuals near them.
class ErrorEstimator {
 public:
  /// `floor` is the error of the samples themselves. `known` is the error model of the curve's
  /// quantity, or null if the fit has not needed it.
  ErrorEstimator(const Dataset& data, Curve curve, double floor,
                 std::shared_ptr<const ErrorModel> known);

  double at(const Vector& parameter) const;

 private:
  /// A node's leave-one-out residual under a local cubic.
  struct CubicResidual {
    double size = 0.0;
    double expected = 0.0;  ///< predicted by the error model; 0 if there is no residual
  };

  /// A sample's residuals, each with the distance to the nearest sample that its fold kept.
  struct SampleResiduals {
    std::vector<ObservedResidual> observed;
    std::vector<double> distances;
  };

  std::shared_ptr<const SampleResiduals> residuals_at(Index node) const;
  /// The nodes whose residuals count at a position, each with its weight.
  std::vector<std::pair<Index, double>> nodes_near(const Vector& position) const;
  /// The distance in units of the correlation lengths.
  double distance(Index node, const Vector& position) const;
  double error_from_few_levels(const Stencil& stencil, const Vector& position) const;
  CubicResidual cubic_residual(Index node) const;
  double roughness_at(Index node) const;
  double error_from_roughness(const Stencil& stencil, const Vector& position) const;

  const Dataset& data_;
  Curve curve_;
  std::optional<Curve> cubic_;  // for one parameter
  double floor_;
  std::shared_ptr<const ErrorModel> model_;
  bool has_few_levels_;
  BoundedCache<Index, SampleResiduals> residuals_;
  BoundedCache<Index, CubicResidual> cubic_residuals_;
};

}  // namespace stiefel::detail
