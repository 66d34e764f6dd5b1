#pragma once

#include <memory>
#include <vector>

#include "stiefel/interpolation/sample.hpp"
#include "stiefel/interpolation/schemes.hpp"
#include "stiefel/retractions/chart.hpp"

// Interpolation in one chart, as in the paper. It serves samples that all lie near the chart's
// anchor; fit.hpp serves any curve.
//
//   const Interpolant curve(make_chart("cayley", u1), Scheme::spline, {{0.0, u0}, {1.0, u1}});

namespace stiefel {

/// Points and their derivatives in the coordinates of one chart.
class ChartCoordinates {
 public:
  /// Throws InvalidArgument for a null chart.
  explicit ChartCoordinates(std::shared_ptr<const Chart> chart);

  /// The chart.
  const Chart& chart() const { return *chart_; }

  /// Appends R⁻¹(V) and, unless Δ is empty, d(R⁻¹)_V[Δ]. The anchor's own coordinates are zero
  /// and take no memory. O(np²). Throws as Chart::inverse does, and then appends nothing.
  void add(MatrixView point, MatrixView derivative = Matrix());

  /// Σ values[i]·ξᵢ + Σ slopes[i]·ξᵢ′, a tangent at the anchor. O(np) for each weight that is not
  /// zero. Throws InvalidArgument for a wrong count of weights or a derivative that is missing.
  Matrix combine(const Weights& weights) const;

 private:
  friend class Interpolant;

  std::shared_ptr<const Chart> chart_;
  std::vector<Matrix> values_;
  std::vector<Matrix> slopes_;
};

/// The curve t ↦ R(Σ wᵢ(t) R⁻¹(Uᵢ)) through samples, for any scheme and any chart.
/// It may be evaluated from several threads at once.
class Interpolant {
 public:
  /// Each sample is freed as soon as it is converted, so samples that are moved in are never held
  /// twice. O(mnp²). Throws as SchemeWeights and Chart::inverse do, naming the sample, and
  /// InvalidArgument if hermite lacks a derivative. The other schemes ignore derivatives.
  /// Throws DomainError (chart_wraps) if neighbouring samples land on opposite sides of the chart,
  /// or if a long step between their coordinates is over 8 times the gap between the bases.
  Interpolant(std::shared_ptr<const Chart> chart, Scheme scheme, std::vector<Sample> samples);

  /// The chart.
  const Chart& chart() const { return coordinates_.chart(); }

  /// The most that the chart lengthens the gap between neighbouring samples, and at least 1. Past
  /// 3, a fit in local charts is likely to be much more accurate.
  double stretch() const { return stretch_; }

  /// Whether each Log behind the coordinates is proven shortest. This computes each Log again.
  bool certified() const;

  /// The interpolated coordinates. O(np) for linear and hermite, otherwise O(mnp).
  /// Throws as SchemeWeights::at does.
  Matrix coordinates(const Vector& parameter) const;

  /// The same for one parameter.
  Matrix coordinates(double t) const;

  /// The interpolated point, R(coordinates). O(np²) more. Also throws as Chart::retract does.
  Matrix point(const Vector& parameter) const;

  /// The same for one parameter.
  Matrix point(double t) const;

 private:
  SchemeWeights weights_;
  ChartCoordinates coordinates_;
  double stretch_ = 1.0;
};

}  // namespace stiefel
