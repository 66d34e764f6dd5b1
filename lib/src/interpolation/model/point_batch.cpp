#include <algorithm>
#include <mutex>
#include <numeric>

#include "interpolation/model/fitted.hpp"
#include "linalg/lanes/batch_loop.hpp"
#include "stiefel/interpolation/model.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel {
namespace {

/// A segment costs about as much as so many results.
constexpr Index kFewestResultsForSegment = 8;

/// Larger bases take their time in products, which a segment does not save.
constexpr Index kMostSegmentEntries = 1024;

constexpr Index kResultsInPiece = 2048;

/// Empty where a result might come with a warning.
std::shared_ptr<const detail::Segment> quiet_segment(const detail::Fitted& fitted, Index left) {
  const Index entries = fitted.data->rows * fitted.data->columns;
  const auto make = [&]() -> std::shared_ptr<const detail::Segment> {
    const detail::Layout& layout = fitted.curve.layout();
    const auto is_quiet_at = [&](double share) {
      const double place =
          std::lerp(layout.positions(0, left), layout.positions(0, left + 1), share);
      return is_far_from_warning(fitted, layout.scaling.parameter(Vector::Constant(1, place)));
    };
    // The estimate is an arch from one sample to the next, and at a sample it is the noise.
    bool is_quiet = false;
    detail::succeeds([&] {
      is_quiet = is_quiet_at(0.25) && is_quiet_at(0.75) &&
                 is_far_from_warning(fitted, fitted.data->nodes.row(layout.nodes[left].sample));
    });
    if (!is_quiet) {
      return nullptr;
    }
    std::optional<detail::Segment> segment =
        detail::Segment::of(layout, left, [&](const Vector& position) {
          return fitted.span ? fitted.predict(layout.scaling.parameter(position))
                             : fitted.curve.at(position);
        });
    return segment ? std::make_shared<detail::Segment>(std::move(*segment)) : nullptr;
  };
  return fitted.segments.get(left, static_cast<double>((entries + 2) * detail::Segment::kMostTerms),
                             make);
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

/// Returns the items that are left. Which they are depends on the batch alone, and never on what
/// an earlier call has left in the cache.
std::vector<Index> write_from_segments(const OutputBatch& out, const detail::Fitted& fitted,
                                       MatrixView parameters) {
  std::vector<Index> left(out.count);
  std::iota(left.begin(), left.end(), Index{0});
  if (parameters.cols() != 1 || out.count < kFewestResultsForSegment ||
      fitted.data->rows * fitted.data->columns > kMostSegmentEntries) {
    return left;
  }
  const PlacedItems placed(fitted.curve.layout(), parameters);
  if (placed.count < kFewestResultsForSegment * std::ssize(placed.intervals)) {
    return left;
  }
  std::vector<std::shared_ptr<const detail::Segment>> segments(placed.intervals.size());
  // In ascending order, neighbours find each other's windows and folds in the caches.
  std::vector<Index> order(segments.size());
  std::iota(order.begin(), order.end(), Index{0});
  std::ranges::sort(order, {}, [&](Index slot) { return placed.intervals[slot]; });
  detail::for_each_in_pieces(
      order, [&](Index slot) { segments[slot] = quiet_segment(fitted, placed.intervals[slot]); });
  const auto is_served = [&](Index item) {
    return placed.slots[item] >= 0 && segments[placed.slots[item]] != nullptr;
  };
  parallel_for((out.count + kResultsInPiece - 1) / kResultsInPiece, [&](Index piece) {
    Vector entries;
    const Index end = std::min((piece + 1) * kResultsInPiece, out.count);
    for (Index item = piece * kResultsInPiece; item < end; ++item) {
      if (is_served(item)) {
        segments[placed.slots[item]]->evaluate(placed.positions[item], entries);
        write_basis(out[item], fitted, entries);
      }
    }
  });
  std::erase_if(left, is_served);
  return left;
}

}  // namespace

std::vector<std::pair<Index, Remark>> Model::point_batch(const OutputBatch& out,
                                                         MatrixView parameters) const {
  detail::require_room(out, parameters.rows(), rows(), columns());
  const Matrix kept = parameters;  // `out` may overlap them
  std::vector<std::pair<Index, Remark>> warnings;
  std::mutex guard;
  detail::run_singles(write_from_segments(out, *fitted_, kept), [&](Index item) {
    const Vector parameter = kept.row(item).transpose();
    detail::Prediction prediction = fitted_->predict(parameter);
    for (Remark& remark : assessment_of(*fitted_, parameter, prediction).remarks) {
      const std::lock_guard lock(guard);
      warnings.emplace_back(item, std::move(remark));
    }
    copy_into(out[item], fitted_->expand(std::move(prediction.basis.value)));
  });
  std::ranges::stable_sort(warnings, {}, &std::pair<Index, Remark>::first);
  return warnings;
}

std::vector<std::pair<Index, Remark>> Model::derivative_batch(const OutputBatch& out,
                                                              MatrixView parameters,
                                                              Index by) const {
  detail::require_room(out, parameters.rows(), rows(), columns());
  std::vector<std::pair<Index, Remark>> warnings;
  for (Index item = 0; item < out.count; ++item) {
    auto [slope, assessment] = evaluate_derivative(parameters.row(item).transpose(), by);
    copy_into(out[item], slope);
    for (Remark& remark : assessment.remarks) {
      warnings.emplace_back(item, std::move(remark));
    }
  }
  return warnings;
}

}  // namespace stiefel
