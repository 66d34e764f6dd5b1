#include <algorithm>
#include <array>
#include <mutex>
#include <numbers>

#include "interpolation/core/indices.hpp"
#include "interpolation/model/fitted.hpp"
#include "interpolation/select/policy.hpp"
#include "linalg/lanes/batch_loop.hpp"
#include "stiefel/linalg/threads.hpp"

// Many results at once. Two things make that fast: most intervals between samples are shown to need
// no warning without running the estimator, and their results come from a cached polynomial.

namespace stiefel {
namespace detail {

/// Between two neighbouring samples of one parameter, most curves are analytic. A segment is a
/// polynomial that agrees with the curve there to rounding, and is far cheaper to evaluate.
class Segment {
 public:
  static constexpr Index kMostTerms = 24;

  /// Interpolates the curve from `start` to `end` at ever more points. False if it is not that
  /// smooth there.
  bool fit(double start, double end, const std::function<Prediction(double)>& curve) {
    // The rounding error of an entry, amplified by extrapolation from the earlier points.
    constexpr double kTolerance = 8e-15;
    // A residual that has not halved over this many points indicates rounding or a discontinuity.
    constexpr Index kStalled = 5;
    quarters_ = 4.0 / (end - start);
    std::array<double, kMostTerms> residuals{};
    Vector residual;
    for (Index k = 0; k < kMostTerms; ++k) {
      const double place = std::lerp(start, end, leja_points()[k]);
      const Prediction found = curve(place);
      terms_.resize(found.basis.value.size(), kMostTerms);
      const double product = evaluate(place, false, residual);
      residual = found.basis.value.reshaped() - residual;
      terms_.col(k) = residual / product;
      places_.push_back(place);
      residuals[k] = residual.cwiseAbs().maxCoeff();
      if (!found.certified || !terms_.col(k).allFinite() ||
          (k > kStalled + 3 &&
           residuals[k] > std::max(kTolerance, 0.5 * residuals[k - kStalled]))) {
        return false;
      }
      // Do not stop at the first three points (ends and midpoint), which may agree by symmetry, or
      // at a residual that has fallen so fast that it may be small by chance.
      if (k > 3 && residuals[k] <= kTolerance && residuals[k - 1] <= 100 * kTolerance) {
        terms_.conservativeResize(Eigen::NoChange, k + 1);
        return true;
      }
    }
    return false;
  }

  /// The entries of the basis by columns, or their derivatives by the position. Returns the next
  /// polynomial of Newton's basis.
  double evaluate(double position, bool differentiates, Vector& entries) const {
    entries.setZero(terms_.rows());
    double product = 1.0;
    double rate = 0.0;
    for (Index k = 0; k < std::ssize(places_); ++k) {
      entries += (differentiates ? rate : product) * terms_.col(k);
      const double factor = quarters_ * (position - places_[k]);
      rate = rate * factor + quarters_ * product;
      product *= factor;
    }
    return product;
  }

 private:
  /// Leja points on [0, 1]: each maximises the product of its distances to the earlier ones.
  static const std::vector<double>& leja_points() {
    static const std::vector<double> points = [] {
      const Eigen::ArrayXd grid =
          0.5 - 0.5 * Eigen::ArrayXd::LinSpaced(1025, 0.0, std::numbers::pi).cos();
      Eigen::ArrayXd products = grid;
      std::vector<double> chosen{0.0};
      while (std::ssize(chosen) < kMostTerms) {
        chosen.push_back(grid[std::ranges::max_element(products) - products.begin()]);
        products *= (grid - chosen.back()).abs();
      }
      return chosen;
    }();
    return points;
  }

  // Newton's form, with distances in quarters of the width, which keeps its products near 1.
  double quarters_ = 0.0;
  std::vector<double> places_;
  Matrix terms_;
};

namespace {

using Warnings = std::vector<std::pair<Index, Remark>>;

/// Building a segment costs about as much as this many direct evaluations.
constexpr Index kFewestResultsForSegment = 8;
/// For larger bases, matrix products dominate the cost, and a segment does not avoid them.
constexpr Index kMostSegmentEntries = 1024;
/// Bases this small get segments however sparse the batch is, since later calls reuse them.
constexpr Index kMostEntriesAtAnyDensity = 64;
constexpr Index kResultsInPiece = 2048;

/// An estimate below this can triple within its interval without reaching the warning level.
constexpr double kSmallError = kPolicy.large_error / 3;

/// The left node of the interval that holds a position. It is −1 with several parameters, outside
/// the samples, and at their ends, whose position may be that of a parameter just outside.
Index inner_interval(const Layout& layout, double position) {
  const bool is_inside = layout.dimension() == 1 && position > layout.positions(0, 0) &&
                         position < layout.positions(0, layout.size() - 1);
  return is_inside ? layout.interval(position) : -1;
}

/// Whether linear interpolation alone would be accurate in an interval, by the samples' second
/// differences, and a result there is close to it.
bool is_finely_sampled(const Curve& curve, Index left, double position, MatrixView result) {
  const auto place = curve.layout().positions.row(0);
  const Index first = std::max<Index>(left - 3, 0);
  const Index last = std::min(left + 4, place.size() - 1);
  if (left < 0 || last - first < 4 || curve.data().twist.size() != 0) {
    return false;
  }
  const auto distance_from_chord = [&](MatrixView point, double at, Index from, Index to) {
    const double s = (at - place[from]) / (place[to] - place[from]);
    return (point - (1.0 - s) * curve.basis_of(from) - s * curve.basis_of(to)).norm();
  };
  const double width = place[left + 1] - place[left];
  for (Index k = first + 1; k < last; ++k) {
    const double growth = width / (place[k] - place[k - 1]) * (width / (place[k + 1] - place[k]));
    if (!(distance_from_chord(curve.basis_of(k), place[k], k - 1, k + 1) * std::max(growth, 1.0) <
          kSmallError)) {
      return false;
    }
  }
  return distance_from_chord(result, position, left, left + 1) < kSmallError;
}

/// Null where the curve is not smooth, or a result might come with a warning.
std::shared_ptr<const Segment> accurate_segment(const Fitted& fitted, Index left) {
  const Layout& layout = fitted.curve.layout();
  const double start = layout.positions(0, left);
  const double end = layout.positions(0, left + 1);
  const auto predict = [&](double place) {
    const Vector position = Vector::Constant(1, place);
    return fitted.span ? fitted.predict(layout.scaling.parameter(position))
                       : fitted.curve.at(position);
  };
  auto segment = std::make_shared<Segment>();
  const auto is_accurate_at = [&](double fraction) {
    const double place = std::lerp(start, end, fraction);
    Vector entries;
    segment->evaluate(place, false, entries);
    return is_finely_sampled(
               fitted.curve, left, place,
               Matrix::Map(entries.data(), fitted.data->rows, fitted.data->columns)) ||
           fitted.estimator()(layout.scaling.parameter(Vector::Constant(1, place))) < kSmallError;
  };
  // The estimate peaks between two samples, and falls to the noise level at each.
  bool is_accurate = false;
  succeeds([&] {
    is_accurate = segment->fit(start, end, predict) && is_accurate_at(0.01) &&
                  is_accurate_at(0.3) && is_accurate_at(0.7);
  });
  return is_accurate ? segment : nullptr;
}

/// The segments of the intervals that a batch's items lie in, by their left node. There are none
/// unless they save time. That ignores the cache, so that results do not depend on earlier calls.
std::vector<std::shared_ptr<const Segment>> segments_for(const Fitted& fitted,
                                                         const std::vector<Index>& intervals) {
  const Index nodes = fitted.curve.layout().size();
  const Index entries = fitted.data->rows * fitted.data->columns;
  const Index inside = std::ssize(intervals) - std::ranges::count(intervals, -1);
  if (entries > kMostSegmentEntries || inside < kFewestResultsForSegment) {
    return {};
  }
  std::vector<bool> is_needed(nodes);
  std::vector<Index> needed;
  for (const Index left : intervals) {
    if (left >= 0 && !is_needed[left]) {
      is_needed[left] = true;
      needed.push_back(left);
    }
  }
  const auto size = static_cast<double>((entries + 2) * Segment::kMostTerms);
  const bool are_cheap = entries <= kMostEntriesAtAnyDensity &&
                         !has_kernel(fitted.curve.recipe()) &&
                         size * static_cast<double>(nodes) < Fitted::kSegmentBudget;
  if (!are_cheap && inside < kFewestResultsForSegment * std::ssize(needed)) {
    return {};
  }
  std::vector<std::shared_ptr<const Segment>> segments(nodes);
  std::ranges::sort(needed);
  parallel_for(std::ssize(needed), [&](Index k) {
    const Index left = needed[k];
    segments[left] =
        fitted.segments.get(left, size, [&] { return accurate_segment(fitted, left); });
  });
  return segments;
}

/// The bases, or their derivatives by a parameter. `parameters` is a copy, as `out` may overlap
/// them.
Warnings write_batch(const OutputBatch& out, const Fitted& fitted, const Matrix& parameters,
                     int by) {
  const Layout& layout = fitted.curve.layout();
  std::vector<double> positions(out.count);
  std::vector<Index> intervals(out.count, -1);
  for (Index item = 0; parameters.cols() == 1 && item < out.count; ++item) {
    positions[item] = layout.scaling.position_along(0, parameters(item, 0));
    intervals[item] = inner_interval(layout, positions[item]);
  }
  const std::vector<std::shared_ptr<const Segment>> segments = segments_for(fitted, intervals);
  const auto is_served = [&](Index item) {
    return !segments.empty() && intervals[item] >= 0 && segments[intervals[item]] != nullptr;
  };
  parallel_for((out.count + kResultsInPiece - 1) / kResultsInPiece, [&](Index piece) {
    Vector entries;
    const Index end = std::min((piece + 1) * kResultsInPiece, out.count);
    for (Index item = piece * kResultsInPiece; item < end; ++item) {
      if (is_served(item)) {
        segments[intervals[item]]->evaluate(positions[item], by != kValue, entries);
        if (by != kValue) {
          entries /= layout.scaling.jacobian_along(0, parameters(item, 0));
        }
        const auto basis = Matrix::Map(entries.data(), fitted.data->rows, fitted.data->columns);
        fitted.frame ? copy_into(out[item], fitted.expand(basis)) : copy_into(out[item], basis);
      }
    }
  });

  // In ascending order, neighbours find each other's windows and folds in the caches.
  std::vector<Index> others = index_range(0, out.count);
  std::erase_if(others, is_served);
  std::ranges::stable_sort(others, {}, [&](Index item) { return intervals[item]; });
  Warnings warnings;
  std::mutex guard;
  const auto write_directly = [&](Index item) {
    const Vector parameter = parameters.row(item).transpose();
    Prediction found = fitted.predict(parameter, by);
    if (!found.certified || found.is_fallback ||
        !is_finely_sampled(fitted.curve, intervals[item], positions[item], found.basis.value)) {
      for (Remark& remark : fitted.assess(parameter, found).remarks) {
        const std::lock_guard lock(guard);
        warnings.emplace_back(item, std::move(remark));
      }
    }
    copy_into(out[item],
              fitted.expand(std::move(by == kValue ? found.basis.value : found.basis.slope)));
  };
  run_singles(others, write_directly, std::array{out.count});
  std::ranges::stable_sort(warnings, {}, &std::pair<Index, Remark>::first);
  return warnings;
}

}  // namespace
}  // namespace detail

detail::Warnings Model::point_batch(const OutputBatch& out, MatrixView parameters) const {
  detail::require_room(out, parameters.rows(), rows(), columns());
  return detail::write_batch(out, *fitted_, parameters, detail::kValue);
}

detail::Warnings Model::derivative_batch(const OutputBatch& out, MatrixView parameters,
                                         Index by) const {
  detail::require_room(out, parameters.rows(), rows(), columns());
  return detail::write_batch(out, *fitted_, parameters, fitted_->direction(by));
}

}  // namespace stiefel
