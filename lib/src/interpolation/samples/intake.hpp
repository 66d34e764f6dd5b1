#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/fit.hpp"

namespace stiefel::detail {

/// Converts the input matrices to orthonormal bases, in a common frame if that saves time.
class Intake {
 public:
  /// The options must outlive it.
  explicit Intake(const FitOptions& options);

  void add(Vector parameter, Datum datum);

  /// The nodes, bases, snapshots and anchor, not yet aligned. The first call appends its remarks.
  const Dataset& finish(std::vector<Remark>& remarks);
  Dataset release() { return std::move(data_); }

  bool is_finished = false;
  /// Empty if the dataset holds the rows themselves.
  std::optional<CommonFrame> frame;

 private:
  void require_like_first(const Vector& parameter, const Datum& datum) const;
  /// Moves the samples into a frame if they span few enough directions for that to save time.
  void frame_if_it_pays();
  Datum modes_of(const Datum& snapshots, const std::string& name,
                 std::vector<Remark>& remarks) const;
  void repair(Datum& datum, const std::string& name, std::vector<Remark>& remarks) const;

  const FitOptions& options_;
  Dataset data_;
  std::vector<Vector> parameters_;
  Index given_rows_ = 0;
};

}  // namespace stiefel::detail
