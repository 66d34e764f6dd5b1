#pragma once

#include "interpolation/core/bounded_cache.hpp"
#include "interpolation/model/field.hpp"
#include "interpolation/model/segments.hpp"

namespace stiefel::detail {

/// The state of a Model, which its copies share.
struct Fitted {
  /// `sample_error` is the frame's truncation error per column. `known`, if given, saves the
  /// estimator from fitting an error model.
  Fitted(std::shared_ptr<const Dataset> dataset, std::optional<CommonFrame> common, Curve fitted,
         std::vector<Remark> noticed, double sample_error,
         std::shared_ptr<const ErrorModel> known = nullptr);

  /// In the frame's coordinates, with the slope by that parameter.
  Prediction predict(const Vector& parameter, int by = kValue, bool with_margin = false) const;

  double estimate(const Vector& parameter, const Prediction& prediction) const;

  /// Downgrades the warning about an isolated long step to a note, if the estimated error within
  /// that step is small.
  void demote_bridged_gaps();

  /// A parameter's index, checked.
  int direction(Index by) const;
  Matrix expand(Matrix coordinates) const;

  /// Built on first use, since many callers never ask for an estimate.
  const ErrorEstimator& estimator() const;

  /// Likewise. Each throws InvalidArgument if the fit had no such data.
  const Field& snapshots() const;
  const Field& values() const;

  /// Null unless the rows are split. Throws InvalidArgument if they are, but the model was loaded
  /// without the sum over ranks.
  Ranks* ranks() const;

  /// Collective. Throws InvalidArgument unless each block of rows is held by exactly one MPI rank.
  void require_all_parts() const;

  std::optional<double> parts_signature;  ///< a sum over the ranks that fitted it
  FitOptions field_options;  ///< what the user's options leave the fields to choose from
  std::optional<Recipe> snapshots_recipe;  ///< as it was stored
  std::optional<Recipe> values_recipe;
  bool is_split = false;

  std::shared_ptr<const Dataset> data;
  std::optional<CommonFrame> frame;
  Curve curve;
  std::shared_ptr<const Fitted> span;  ///< the model of Recipe::span; null if there is none
  std::vector<Remark> remarks;
  double tolerance;

  /// The cached segments, indexed by their left node.
  BoundedCache<Index, Segment> segments{Segment::kBudget};

 private:
  Prediction predict_columns(const Vector& parameter, int by, bool with_margin) const;
  bool is_within_ranges(const Vector& parameter) const;

  std::shared_ptr<const ErrorModel> error_model_;
  mutable Lazy<ErrorEstimator> estimator_;
  mutable Lazy<Field> snapshots_;
  mutable Lazy<Field> values_;
};

Assessment assessment_of(const Fitted& fitted, const Vector& parameter,
                         const Prediction& prediction);

std::vector<Suggestion> suggest_samples(const Fitted& fitted, Index count);

TruncatedSvd<Matrix> interpolate_svd(const Fitted& fitted, const Vector& parameter);

/// The estimated relative error of the product UΣVᵀ.
double estimate_svd(const Fitted& fitted, const Vector& parameter, double basis_error);

/// The state without the frame and the checksums, which is the same on all ranks.
ModelState small_state(const Fitted& fitted);
std::shared_ptr<Fitted> from_small_state(const ModelState& state, std::span<const ChartType> charts,
                                         std::optional<CommonFrame> frame);

/// One rank's model, on this rank's rows.
std::shared_ptr<Fitted> shared_by_ranks(const Fitted& own);

}  // namespace stiefel::detail
