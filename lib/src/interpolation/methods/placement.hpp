#pragma once

#include "interpolation/core/gauge.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/chart.hpp"

// Samples in the coordinates of a chart, and whether the chart keeps neighbours together.

namespace stiefel::detail {

struct Placed {
  Datum coordinates;  ///< the value is empty, which stands for zero, at the anchor
  bool certified = true;
};

/// The point, and the derivatives there, in the chart's coordinates.
Placed place(const Chart& chart, MatrixView point, const std::vector<Matrix>& slopes,
             bool with_certificate);

/// ‖a − b‖_F, where an empty matrix is zero.
double coordinate_gap(const Matrix& a, const Matrix& b);

/// The ratio of the distance between a sample's coordinates and its neighbour's to their true
/// distance `gap`. Throws DomainError (chart_wraps), naming both, if the line between the
/// coordinates takes the long way round.
double checked_stretch(const Chart& chart, Index sample, const Matrix& a,
                       const std::string& neighbour, const Matrix& b, double gap);

}  // namespace stiefel::detail
