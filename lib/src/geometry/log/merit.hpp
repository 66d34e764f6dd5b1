#pragma once

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

/// A function of ξ that is least at a locally shortest geodesic from E to a target V in the frame.
/// With m = V − γ(1), the error at the end of ξ's geodesic,
///
///   f(ξ) = ½‖ξ‖² + ⟨γ′(1), m⟩ + ½·penalty·‖m‖²_F.
///
/// The first two terms are the energy of that geodesic once it is bent to end at V, to first order
/// in m. So every geodesic to V is stationary, and with enough penalty those before their first
/// conjugate point are minima. The variables are [max(1, β)·A; B], in which the Hessian is
/// balanced.
class Merit {
 public:
  /// The function and its gradient at one point.
  struct Evaluation {
    Matrix variables;
    double value;
    Matrix gradient;  ///< to a relative accuracy of about 1e-3
    double residual;  ///< ‖m‖_F
  };

  /// The target must outlive the merit.
  Merit(const Matrix& target, double beta);

  Evaluation at(Matrix variables) const;

  Matrix variables_of(const Matrix& tangent) const;
  Matrix tangent_of(const Matrix& variables) const;

  /// About the Hessian's largest eigenvalue.
  double penalty() const { return penalty_; }

  /// Too little penalty leaves minima that do not reach the target, and too much slows the descent.
  void double_penalty() { penalty_ *= 2.0; }

 private:
  const Matrix& target_;
  double beta_;
  double skew_scale_;
  double penalty_;
};

}  // namespace stiefel::detail
