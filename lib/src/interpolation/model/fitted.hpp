#pragma once

#include "interpolation/core/bounded_cache.hpp"
#include "interpolation/core/ranks.hpp"
#include "interpolation/select/error_model.hpp"

namespace stiefel::detail {

class Field;
class Segment;

/// The estimated error of a curve's result at a parameter.
using ErrorEstimate = std::function<double(const Vector& parameter)>;

/// The state of a Model, which its copies share. What many callers never ask for is built on first
/// use: the error estimate, the fields and the segments.
struct Fitted {
  /// `sample_error` is the frame's truncation error per column. `known`, if given, saves the
  /// estimate from fitting an error model.
  Fitted(std::shared_ptr<const Dataset> dataset, const Recipe& recipe, double sample_error,
         std::shared_ptr<const ErrorModel> known = nullptr);

  /// In the frame's coordinates, with the slope by that parameter.
  Prediction predict(const Vector& parameter, int by = kValue, bool with_margin = false) const;

  const ErrorEstimate& estimator() const;
  double estimate(const Vector& parameter, const Prediction& prediction) const;
  Assessment assess(const Vector& parameter, const Prediction& prediction) const;

  /// A parameter's index, checked.
  int direction(Index by) const;
  Matrix expand(Matrix coordinates) const;

  /// Each throws InvalidArgument if the fit had no such data.
  const Field& snapshots() const;
  const Field& values() const;

  /// Runs `work` on all ranks together. Throws InvalidArgument if the rows are split, unless the
  /// model has the sum over ranks and each block of rows is held by exactly one rank.
  void on_all_parts(Ranks::Task task, const std::function<void()>& work,
                    const Vector& must_agree = {}) const;

  std::shared_ptr<const Dataset> data;
  Curve curve;
  double tolerance;
  std::shared_ptr<const Fitted> span;  ///< the model of Recipe::span; null if there is none
  std::optional<CommonFrame> frame;
  std::vector<Remark> remarks;

  /// What the fields may choose from, or their stored recipes.
  FitOptions snapshots_options;
  FitOptions values_options;

  bool is_split = false;
  std::optional<double> parts_signature;  ///< a sum over the ranks that fitted it

  /// Indexed by their left node. The capacity is in doubles: 128 MB.
  static constexpr double kSegmentBudget = 16e6;
  BoundedCache<Segment> segments{kSegmentBudget};

 private:
  Prediction predict_columns(const Vector& parameter, int by, bool with_margin) const;

  std::shared_ptr<const ErrorModel> error_model_;
  mutable Lazy<ErrorEstimate> estimator_;
  mutable Lazy<Field> snapshots_;
  mutable Lazy<Field> values_;
};

/// Interpolates unconstrained matrices that accompany the bases, such as snapshots or eigenvalues.
/// They may be less smooth than the bases, so they have their own weights and error estimate.
class Field {
 public:
  /// One datum for each sample.
  Field(const Dataset& samples, std::vector<Datum> matrices, FitOptions options);

  Matrix at(const Vector& parameter) const {
    return scale_ * model_->predict(parameter).basis.value;
  }

  /// The estimated error of at(), in the Frobenius norm.
  double estimate(const Vector& parameter) const;

  const Recipe& recipe() const { return model_->curve.recipe(); }

 private:
  double scale_;
  std::unique_ptr<const Fitted> model_;
  bool is_unresolved_;
};

/// Each datum's value, followed by its slopes.
Matrix joined(const std::vector<Datum>& list);

}  // namespace stiefel::detail
