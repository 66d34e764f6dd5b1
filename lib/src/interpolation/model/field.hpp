#pragma once

#include "interpolation/model/estimate.hpp"

namespace stiefel::detail {

/// Plain matrices that come with the bases, such as snapshots or eigenvalues. A basis can be simple
/// where they are not, so they have weights and an estimate of their own.
class Field {
 public:
  /// One datum for each sample. Without a recipe, cross-validation chooses within the options.
  Field(const Dataset& samples, std::vector<Datum> matrices, const FitOptions& options,
        const std::optional<Recipe>& recipe);

  Matrix at(const Vector& parameter) const;

  /// Of at(), in the Frobenius norm.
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
