#pragma once

#include <optional>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

/// A target F + εD in the frame, where F is E with some directions negated. A whole manifold of
/// geodesics reaches F. Which one continues to the target depends on D and hardly on ε, but the
/// problem is ill-conditioned for small ε. So the search uses continuation from a larger ε.
class NearFlip {
 public:
  /// Empty unless ε lies between these two.
  static std::optional<NearFlip> find(const Matrix& target, double least, double most);

  double offset() const { return offset_; }

  /// The target with another ε.
  Matrix with_offset(double offset) const;

 private:
  Matrix flip_;
  Matrix direction_;
  double offset_ = 0.0;
};

}  // namespace stiefel::detail
