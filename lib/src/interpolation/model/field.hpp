#pragma once

#include "interpolation/model/estimate.hpp"

namespace stiefel::detail {

/// Interpolates unconstrained matrices that accompany the bases, such as snapshots or eigenvalues.
/// They may be less smooth than the bases, so they have their own weights and error estimate.
class Field {
 public:
  /// One datum for each sample. Without a recipe, cross-validation chooses within the options.
  Field(const Dataset& samples, std::vector<Datum> matrices, const FitOptions& options,
        const std::optional<Recipe>& recipe);

  Matrix at(const Vector& parameter) const;

  /// The estimated error of at(), in the Frobenius norm.
  double estimate(const Vector& parameter) const;

  const Recipe& recipe() const { return curve_.recipe(); }

 private:
  double scale_;
  std::unique_ptr<const Dataset> data_;
  Curve curve_;
  ErrorEstimator estimator_;
  bool is_unresolved_;
};

}  // namespace stiefel::detail
