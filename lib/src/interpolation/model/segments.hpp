#pragma once

#include "interpolation/methods/curve.hpp"

namespace stiefel::detail {

/// Between two neighbouring samples of one parameter, most curves are analytic. A segment is a
/// polynomial that agrees with the curve there to rounding, and is far cheaper to evaluate.
class Segment {
 public:
  static constexpr Index kMostTerms = 24;
  /// The capacity of a model's segment cache, in doubles: 128 MB.
  static constexpr double kBudget = 16e6;

  /// From the node `left` to the next. Nothing if the curve fails there, or is not that smooth.
  static std::optional<Segment> of(const Layout& layout, Index left,
                                   const std::function<Prediction(const Vector&)>& curve);

  /// The entries of the basis, by columns.
  void evaluate(double position, Vector& entries) const;

  /// Their derivatives by the position.
  void differentiate(double position, Vector& entries) const;

 private:
  // Newton's form, with distances in quarters of the width, which keeps its products near 1.
  double quarters_ = 0.0;
  std::vector<double> places_;
  Matrix terms_;
};

}  // namespace stiefel::detail
