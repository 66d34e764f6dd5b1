#pragma once

#include <optional>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

/// A target F + εD in the frame, where F has some directions of E exactly negated. A whole manifold
/// of geodesics reaches F. Which of them leads on to the target depends on D, and hardly on ε, but
/// is the harder to find the smaller ε is. So the search first solves for a larger one.
class NearFlip {
 public:
  /// Empty unless ε lies between these two.
  static std::optional<NearFlip> find(const Matrix& target, double least, double most);

  /// ε.
  double offset() const { return offset_; }

  /// The target with another ε.
  Matrix with_offset(double offset) const;

 private:
  Matrix flip_;
  Matrix direction_;
  double offset_ = 0.0;
};

}  // namespace stiefel::detail
