#include "interpolation/model/segments.hpp"

#include <numbers>

namespace stiefel::detail {
namespace {

/// The rounding error of an entry, amplified by extrapolation from the earlier Leja points.
constexpr double kSegmentTolerance = 8e-15;

/// A residual that has not halved over this many points indicates rounding or a discontinuity.
constexpr Index kStalledPlaces = 5;

/// Leja points on [0, 1]: each maximises the product of its distances to the earlier ones.
const std::vector<double>& leja_points() {
  static const std::vector<double> points = [] {
    const Eigen::ArrayXd grid =
        0.5 - 0.5 * Eigen::ArrayXd::LinSpaced(1025, 0.0, std::numbers::pi).cos();
    Eigen::ArrayXd products = grid;
    std::vector<double> chosen{0.0};
    while (std::ssize(chosen) < Segment::kMostTerms) {
      chosen.push_back(grid[std::ranges::max_element(products) - products.begin()]);
      products *= (grid - chosen.back()).abs();
    }
    return chosen;
  }();
  return points;
}

}  // namespace

std::optional<Segment> Segment::of(const Layout& layout, Index left,
                                   const std::function<Prediction(const Vector&)>& curve) {
  const double start = layout.positions(0, left);
  const double end = layout.positions(0, left + 1);
  Segment segment;
  segment.quarters_ = 4.0 / (end - start);
  std::vector<double> residuals;
  Vector known;
  for (Index k = 0; k < kMostTerms; ++k) {
    const double place = std::lerp(start, end, leja_points()[k]);
    Prediction found;
    if (!succeeds([&] { found = curve(Vector::Constant(1, place)); }) || !found.certified) {
      break;
    }
    if (k == 0) {
      segment.terms_.resize(found.basis.value.size(), kMostTerms);
    }
    segment.evaluate(place, known);
    double product = 1.0;
    for (const double earlier : segment.places_) {
      product *= segment.quarters_ * (place - earlier);
    }
    known = found.basis.value.reshaped() - known;
    segment.terms_.col(k) = known / product;
    segment.places_.push_back(place);
    residuals.push_back(known.cwiseAbs().maxCoeff());
    if (!segment.terms_.col(k).allFinite()) {
      break;
    }
    // Do not stop at the first three points (ends and midpoint), which may agree by symmetry.
    if (k > 3 && std::max(residuals[k], residuals[k - 1]) <= kSegmentTolerance) {
      segment.terms_.conservativeResize(Eigen::NoChange, k + 1);
      return segment;
    }
    if (k > kStalledPlaces + 3 &&
        residuals[k] > std::max(kSegmentTolerance, 0.5 * residuals[k - kStalledPlaces])) {
      break;
    }
  }
  return std::nullopt;
}

void Segment::differentiate(double position, Vector& entries) const {
  entries.setZero(terms_.rows());
  double product = 1.0;
  double rate = 0.0;
  for (Index k = 1; k < std::ssize(places_); ++k) {
    const double factor = quarters_ * (position - places_[k - 1]);
    rate = rate * factor + quarters_ * product;
    product *= factor;
    entries += rate * terms_.col(k);
  }
}

void Segment::evaluate(double position, Vector& entries) const {
  entries.setZero(terms_.rows());
  for (Index k = std::ssize(places_) - 1; k >= 0; --k) {
    entries = terms_.col(k) + quarters_ * (position - places_[k]) * entries;
  }
}

}  // namespace stiefel::detail
