#pragma once

#include "interpolation/core/bounded_cache.hpp"
#include "interpolation/model/field.hpp"
#include "interpolation/model/segments.hpp"

namespace stiefel::detail {

/// All that a Model is.
struct Fitted {
  /// `sample_error` is what the frame may have dropped from a column, and `known` saves the
  /// estimator a search.
  Fitted(std::shared_ptr<const Dataset> dataset, std::optional<CommonFrame> common, Curve fitted,
         std::vector<Remark> noticed, double sample_error,
         std::shared_ptr<const ErrorModel> known = nullptr);

  /// In the frame's coordinates, with the slope by that parameter.
  Prediction predict(const Vector& parameter, int by = kValue, bool with_margin = false) const;

  Estimate estimate(const Vector& parameter, const Prediction& prediction) const;

  /// A long step among short ones is a gap, which the samples on both sides may bridge. Where the
  /// estimate says that they do, the warning about it becomes a note.
  void demote_bridged_gaps();

  Matrix expand(Matrix coordinates) const;

  /// Made at its first use, since many results are never assessed.
  const ErrorEstimator& estimator() const;

  /// Likewise. Each throws InvalidArgument if the fit had no such data.
  const Field& snapshots() const;
  const Field& values() const;

  /// Null unless the rows are split. Throws InvalidArgument if they are, but the model was loaded
  /// without the sum over ranks.
  Ranks* ranks() const;

  /// Within a task of all ranks: throws InvalidArgument unless they hold each part of the rows
  /// once.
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

  /// By their left nodes, in up to 8e6 numbers.
  BoundedCache<Index, Segment> segments{8e6};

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

/// Whether the estimate and the weights have room to grow, and still give no warning.
bool is_far_from_warning(const Fitted& fitted, const Vector& parameter);

std::vector<Suggestion> suggest_samples(const Fitted& fitted, Index count);

TruncatedSvd<Matrix> interpolate_svd(const Fitted& fitted, const Vector& parameter);

/// Of that SVD's product, relative to its size.
Estimate estimate_svd(const Fitted& fitted, const Vector& parameter, double basis_error);

/// The state without the frame and the checksums, which is the same on all ranks.
ModelState small_state(const Fitted& fitted);
std::shared_ptr<Fitted> from_small_state(const ModelState& state, std::span<const ChartType> charts,
                                         std::optional<CommonFrame> frame);

/// One rank's model, on this rank's rows.
std::shared_ptr<Fitted> shared_by_ranks(const Fitted& own);

}  // namespace stiefel::detail
