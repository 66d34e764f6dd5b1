#pragma once

#include <memory>

#include "linalg/kernels/kernels.hpp"
#include "stiefel/linalg/matrix.hpp"

// Lanes hold one small matrix for each of up to 64 items, entry by entry, so that the CPU's vectors
// run across the items. They have the operations of a Jet, and like a Jet they may carry a slope,
// so one formula serves both.
//
// Nothing here throws. An operation *declines* an item that it cannot serve to rounding, by making
// it NaN, and whoever finds that in the result gives the item to the code for single matrices.

namespace stiefel::detail::lanes {

/// A number for each item.
using LaneNumbers = Eigen::Array<double, Eigen::Dynamic, 1, Eigen::DontAlign, kMostLanes, 1>;

using LaneGroup = Eigen::Array<double, kLaneGroup, 1, Eigen::DontAlign>;

class Lanes {
 public:
  /// The entries are not set. The width, which counts the items, is a multiple of kLaneGroup.
  Lanes(Index rows, Index columns, Index width);
  Lanes(const Lanes& other);
  Lanes(Lanes&& other) noexcept = default;
  Lanes& operator=(const Lanes& other) = delete;
  Lanes& operator=(Lanes&& other) noexcept = default;
  ~Lanes() = default;

  /// A 1×1 matrix.
  explicit Lanes(const LaneNumbers& numbers);

  Index rows() const { return rows_; }
  Index cols() const { return columns_; }
  Index size() const { return rows_ * columns_; }
  Index width() const { return width_; }
  double* data() { return storage_.get(); }
  const double* data() const { return storage_.get(); }

  /// One entry of one item. Those of the other items in its group follow it.
  double& at(Index lane, Index row, Index column) { return data()[offset(lane, row, column)]; }
  const double& at(Index lane, Index row, Index column) const {
    return data()[offset(lane, row, column)];
  }

  const LaneAlgebra& algebra() const { return kernels().lanes.by_columns[columns_ - 1]; }

  /// The derivative in one direction; null stands for zero.
  const Lanes* slope() const { return slope_.get(); }
  Lanes* slope() { return slope_.get(); }
  void set_slope(Lanes slope) { slope_ = std::make_unique<Lanes>(std::move(slope)); }

 private:
  Index offset(Index lane, Index row, Index column) const {
    return lane_offset(lane, size()) + (row + column * rows_) * kLaneGroup;
  }

  /// The blocks of one size that a thread has freed. The last is used first, as it is still in the
  /// cache.
  struct Spares;
  struct Recycle {
    Spares* spares;
    void operator()(double* block) const noexcept;
  };

  std::unique_ptr<double, Recycle> storage_;
  std::unique_ptr<Lanes> slope_;
  Index rows_, columns_, width_;
};

/// M with that slope.
Lanes moving(Lanes m, const Lanes& slope);

Lanes operator+(const Lanes& a, const Lanes& b);
Lanes operator-(const Lanes& a, const Lanes& b);
Lanes operator*(double factor, const Lanes& a);
Lanes operator*(const LaneNumbers& factors, const Lanes& a);

/// AB, for a square B.
Lanes operator*(const Lanes& a, const Lanes& b);

/// addend + factor·AB.
Lanes plus_product(const Lanes& addend, double factor, const Lanes& a, const Lanes& b);

/// AᵀB.
Lanes overlap_of(const Lanes& a, const Lanes& b);

/// direct·M + transposed·Mᵀ + shift·I.
Lanes with_transpose(const Lanes& m, double direct, double transposed, double shift = 0.0);

inline Lanes gram(const Lanes& a) { return overlap_of(a, a); }
inline Lanes transpose(const Lanes& a) { return with_transpose(a, 0.0, 1.0); }
inline Lanes symmetric_part(const Lanes& a) { return with_transpose(a, 0.5, 0.5); }
inline Lanes skew_part(const Lanes& a) { return with_transpose(a, 0.5, -0.5); }
inline Lanes plus_identity(const Lanes& a, double shift = 1.0) {
  return with_transpose(a, 1.0, 0.0, shift);
}

/// The upper triangular X with X + Xᵀ = S.
Lanes upper_half(Lanes s);

/// These numbers come from the values alone.
LaneNumbers dots(const Lanes& a, const Lanes& b);
inline LaneNumbers squared_norms(const Lanes& m) { return dots(m, m); }
LaneNumbers traces(const Lanes& m);

/// Whether every number is at most the limit, and so none is NaN.
bool all_within(const LaneNumbers& numbers, double limit);

/// out = M for the items whose number is positive. Both have a slope, or neither has.
void assign_where(Lanes& out, const LaneNumbers& numbers, const Lanes& m);

/// M, without the items whose number is NaN or past the limit.
Lanes declined_past(Lanes m, const LaneNumbers& numbers, double limit);

}  // namespace stiefel::detail::lanes

// The functions stay in their own namespace, where they hide none of their namesakes.
namespace stiefel::detail {
using lanes::LaneNumbers;
using lanes::Lanes;
}  // namespace stiefel::detail
