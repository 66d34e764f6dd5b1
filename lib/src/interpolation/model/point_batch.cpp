#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "interpolation/model/fitted.hpp"
#include "interpolation/select/policy.hpp"
#include "linalg/lanes/batch_loop.hpp"
#include "stiefel/interpolation/model.hpp"
#include "stiefel/linalg/threads.hpp"

// Many results at once. Two things make that fast: most intervals between samples are shown to need
// no warning without running the estimator, and their results come from a cached polynomial.

namespace stiefel {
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
constexpr double kSmallError = detail::kPolicy.large_error / 3;

/// For one parameter: whether linear interpolation alone would be accurate near a result, by the
/// samples' second differences, and the result is close to it.
bool is_finely_sampled(const detail::Fitted& fitted, double position, const Matrix& result) {
  const detail::Layout& layout = fitted.curve.layout();
  const auto place = layout.positions.row(0);
  const Index left = layout.interval(position);
  const double width = place[left + 1] - place[left];
  const Index first = std::max<Index>(left - 3, 0);
  const Index last = std::min(left + 4, layout.size() - 1);
  if (last - first < 4 || fitted.data->twist.size() != 0) {
    return false;
  }
  const auto basis = [&](Index k) -> const Matrix& {
    return fitted.data->bases[layout.nodes[k].sample].value;
  };
  const auto distance_from_chord = [&](const Matrix& point, double at, Index from, Index to) {
    const double s = (at - place[from]) / (place[to] - place[from]);
    return (point - (1.0 - s) * basis(from) - s * basis(to)).norm();
  };
  for (Index k = first + 1; k < last; ++k) {
    const double growth = width / (place[k] - place[k - 1]) * (width / (place[k + 1] - place[k]));
    if (!(distance_from_chord(basis(k), place[k], k - 1, k + 1) * std::max(growth, 1.0) <
          kSmallError)) {
      return false;
    }
  }
  return distance_from_chord(result, position, left, left + 1) < kSmallError;
}

double segment_size(const detail::Fitted& fitted) {
  return static_cast<double>((fitted.data->rows * fitted.data->columns + 2) *
                             detail::Segment::kMostTerms);
}

/// Null where a result might come with a warning.
std::shared_ptr<const detail::Segment> accurate_segment(const detail::Fitted& fitted, Index left) {
  return fitted.segments.get(
      left, segment_size(fitted), [&]() -> std::shared_ptr<const detail::Segment> {
        const detail::Layout& layout = fitted.curve.layout();
        std::optional<detail::Segment> segment =
            detail::Segment::of(layout, left, [&](const Vector& position) {
              return fitted.span ? fitted.predict(layout.scaling.parameter(position))
                                 : fitted.curve.at(position);
            });
        const auto is_accurate_at = [&](double fraction) {
          const double place =
              std::lerp(layout.positions(0, left), layout.positions(0, left + 1), fraction);
          Vector entries;
          segment->evaluate(place, entries);
          return is_finely_sampled(fitted, place,
                                   entries.reshaped(fitted.data->rows, fitted.data->columns)) ||
                 fitted.estimator().at(layout.scaling.parameter(Vector::Constant(1, place))) <
                     kSmallError;
        };
        // The estimate peaks between two samples, and falls to the noise level at each.
        bool is_accurate = false;
        detail::succeeds([&] {
          is_accurate =
              segment && is_accurate_at(0.01) && is_accurate_at(0.3) && is_accurate_at(0.7);
        });
        return is_accurate ? std::make_shared<detail::Segment>(std::move(segment).value())
                           : nullptr;
      });
}

/// The items of a batch that lie among the samples, and the intervals that they lie in.
struct PlacedItems {
  PlacedItems(const detail::Layout& layout, MatrixView parameters)
      : positions(parameters.rows()), slots(parameters.rows(), -1) {
    std::vector<Index> slot_of(layout.size(), -1);
    for (Index item = 0; item < parameters.rows(); ++item) {
      const double position = positions[item] =
          layout.scaling.position_along(0, parameters(item, 0));
      // The position of an end may be that of a parameter just outside.
      if (position > layout.positions(0, 0) && position < layout.positions(0, layout.size() - 1)) {
        const Index left = layout.interval(position);
        if (slot_of[left] < 0) {
          slot_of[left] = std::ssize(intervals);
          intervals.push_back(left);
        }
        slots[item] = slot_of[left];
        ++count;
      }
    }
  }

  std::vector<double> positions;
  std::vector<Index> slots;  ///< in `intervals`, or −1
  std::vector<Index> intervals;
  Index count = 0;
};

void write_basis(const OutputSpan& out, const detail::Fitted& fitted, const Vector& entries) {
  const auto basis = Matrix::Map(entries.data(), fitted.data->rows, fitted.data->columns);
  if (fitted.frame) {
    copy_into(out, fitted.expand(basis));
    return;
  }
  for (Index j = 0; j < out.cols(); ++j) {
    for (Index i = 0; i < out.rows(); ++i) {
      out(i, j) = basis(i, j);
    }
  }
}

/// Whether segments save time. It ignores the cache, so results do not depend on earlier calls.
bool segments_pay(const detail::Fitted& fitted, const PlacedItems& placed) {
  const Index entries = fitted.data->rows * fitted.data->columns;
  const bool all_are_kept =
      segment_size(fitted) * static_cast<double>(fitted.curve.layout().size()) <
      detail::Segment::kBudget;
  const bool are_cheap = entries <= kMostEntriesAtAnyDensity && all_are_kept &&
                         !detail::has_kernel(fitted.curve.recipe());
  return entries <= kMostSegmentEntries &&
         placed.count >= kFewestResultsForSegment * (are_cheap ? 1 : std::ssize(placed.intervals));
}

/// Returns the items that no segment serves, in the order of their intervals.
std::vector<Index> write_from_segments(const OutputBatch& out, const detail::Fitted& fitted,
                                       const Matrix& parameters, int by) {
  std::vector<Index> left(out.count);
  std::iota(left.begin(), left.end(), Index{0});
  if (parameters.cols() != 1 || out.count < kFewestResultsForSegment) {
    return left;
  }
  const detail::Layout& layout = fitted.curve.layout();
  const PlacedItems placed(layout, parameters);
  // In ascending order, neighbours find each other's windows and folds in the caches.
  const auto interval_of = [&](Index slot) { return slot < 0 ? -1 : placed.intervals[slot]; };
  if (segments_pay(fitted, placed)) {
    std::vector<std::shared_ptr<const detail::Segment>> segments(placed.intervals.size());
    std::vector<Index> order(segments.size());
    std::iota(order.begin(), order.end(), Index{0});
    std::ranges::sort(order, {}, interval_of);
    detail::for_each_in_pieces(
        order, [&](Index slot) { segments[slot] = accurate_segment(fitted, interval_of(slot)); });
    const auto is_served = [&](Index item) {
      return placed.slots[item] >= 0 && segments[placed.slots[item]] != nullptr;
    };
    parallel_for((out.count + kResultsInPiece - 1) / kResultsInPiece, [&](Index piece) {
      Vector entries;
      const Index end = std::min((piece + 1) * kResultsInPiece, out.count);
      for (Index item = piece * kResultsInPiece; item < end; ++item) {
        if (!is_served(item)) {
          continue;
        }
        const detail::Segment& segment = *segments[placed.slots[item]];
        if (by == detail::kValue) {
          segment.evaluate(placed.positions[item], entries);
        } else {
          segment.differentiate(placed.positions[item], entries);
          entries /= layout.scaling.jacobian_along(0, parameters(item, 0));
        }
        write_basis(out[item], fitted, entries);
      }
    });
    std::erase_if(left, is_served);
  }
  std::ranges::stable_sort(left, {}, [&](Index item) { return interval_of(placed.slots[item]); });
  return left;
}

bool needs_no_warning(const detail::Fitted& fitted, const Vector& parameter,
                      const detail::Prediction& prediction) {
  const detail::Layout& layout = fitted.curve.layout();
  const double position = layout.scaling.position_along(0, parameter[0]);
  return layout.dimension() == 1 && prediction.certified && !prediction.is_nearest_sample &&
         position > layout.positions(0, 0) && position < layout.positions(0, layout.size() - 1) &&
         is_finely_sampled(fitted, position, prediction.basis.value);
}

/// The bases, or their derivatives by a parameter. `parameters` is a copy, as `out` may overlap
/// them.
Warnings write_batch(const OutputBatch& out, const detail::Fitted& fitted, const Matrix& parameters,
                     int by) {
  Warnings warnings;
  std::mutex guard;
  detail::run_singles(write_from_segments(out, fitted, parameters, by), [&](Index item) {
    const Vector parameter = parameters.row(item).transpose();
    detail::Prediction prediction = fitted.predict(parameter, by);
    if (!needs_no_warning(fitted, parameter, prediction)) {
      for (Remark& remark : assessment_of(fitted, parameter, prediction).remarks) {
        const std::lock_guard lock(guard);
        warnings.emplace_back(item, std::move(remark));
      }
    }
    Matrix& result = by == detail::kValue ? prediction.basis.value : prediction.basis.slope;
    copy_into(out[item], fitted.expand(std::move(result)));
  });
  std::ranges::stable_sort(warnings, {}, &std::pair<Index, Remark>::first);
  return warnings;
}

}  // namespace

Warnings Model::point_batch(const OutputBatch& out, MatrixView parameters) const {
  detail::require_room(out, parameters.rows(), rows(), columns());
  return write_batch(out, *fitted_, parameters, detail::kValue);
}

Warnings Model::derivative_batch(const OutputBatch& out, MatrixView parameters, Index by) const {
  detail::require_room(out, parameters.rows(), rows(), columns());
  return write_batch(out, *fitted_, parameters, fitted_->direction(by));
}

}  // namespace stiefel
