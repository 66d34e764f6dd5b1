#include "interpolation/methods/placement.hpp"

#include <algorithm>

#include "interpolation/core/naming.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// Opposite sides of every chart's domain are farther apart than this.
constexpr double kLongStep = 2.0;

/// A short geodesic stays within half the gap of the chord's midpoint; a detour exceeds this.
constexpr double kDetour = 0.75;

/// Above this stretch, a single chart distorts the samples too much.
constexpr double kMostStretch = 8.0;

/// Below this, the distance between two samples is dominated by their rounding errors.
constexpr double kLeastGap = 1e-6;

bool takes_a_detour(const Chart& chart, const Matrix& a, const Matrix& b) {
  const Matrix from = chart.retract(a);
  const Matrix to = chart.retract(b);
  const Matrix step = b - a;
  const double squared_gap = spectral_norm(gram(to - from));
  // If one end is near a pole of the chart, the detour is concentrated near the point closest to 0.
  const double innermost = std::clamp(-dot(a, step) / dot(step, step), 0.0, 1.0);
  return std::ranges::any_of(std::initializer_list<double>{0.5, innermost}, [&](double share) {
    const Matrix off_chord = chart.retract(a + share * step) - 0.5 * (from + to);
    return spectral_norm(gram(off_chord)) > kDetour * kDetour * squared_gap;
  });
}

}  // namespace

Placed place(const Chart& chart, MatrixView point, const std::vector<Matrix>& slopes,
             bool with_certificate) {
  const Matrix& anchor = chart.anchor();
  Placed placed;
  Datum& coordinates = placed.coordinates;
  if (point.rows() != anchor.rows() || point.cols() != anchor.cols() || point != anchor) {
    if (with_certificate) {
      Location location = slopes.empty() ? chart.locate(point) : chart.locate(point, slopes[0]);
      placed = {{std::move(location.coordinates)}, location.certified};
      if (!slopes.empty()) {
        coordinates.slopes.push_back(std::move(location.slope));
      }
    } else {
      coordinates.value = chart.inverse(point);
    }
  }
  for (std::size_t j = coordinates.slopes.size(); j < slopes.size(); ++j) {
    coordinates.slopes.push_back(chart.inverse_derivative(point, slopes[j]));
  }
  return placed;
}

double coordinate_gap(const Matrix& a, const Matrix& b) {
  return a.size() == 0 || b.size() == 0 ? a.norm() + b.norm() : (a - b).norm();
}

double checked_stretch(const Chart& chart, Index sample, const Matrix& a,
                       const std::string& neighbour, const Matrix& b, double gap) {
  const auto refuse = [&](const std::string& why) {
    throw_for_sample(sample, DomainError(DomainError::Reason::chart_wraps, why));
  };
  const double length = coordinate_gap(a, b);
  const double stretch = length / std::max(gap, kLeastGap);
  // A line from the anchor (empty coordinates) is a retraction curve, and cannot be a detour.
  if (a.size() == 0 || b.size() == 0 || length < kLongStep || length * length < gap * gap + 1.0) {
    return stretch;
  }
  if (naming_sample(sample, [&] { return takes_a_detour(chart, a, b); })) {
    refuse("it and its neighbour " + neighbour +
           " land on opposite sides of the chart, so the curve between them would go the long way "
           "round");
  }
  if (stretch > kMostStretch) {
    refuse("the chart puts it " + show(stretch) + " times as far from its neighbour " + neighbour +
           " as it really is");
  }
  return stretch;
}

}  // namespace stiefel::detail
