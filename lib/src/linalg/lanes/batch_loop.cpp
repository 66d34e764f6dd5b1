#include "linalg/lanes/batch_loop.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "linalg/checks.hpp"
#include "linalg/pieces.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::detail {
namespace {

Index extent_of(const SpanLayout& m) { return m.offset(m.rows() - 1, m.cols() - 1) + 1; }

std::string index_along(std::span<const Index> axes, Index item) {
  std::string text;
  for (; axes.size() > 1; item /= axes.back(), axes = axes.first(axes.size() - 1)) {
    text.insert(0, ", " + std::to_string(item % axes.back()));
  }
  return "index [" + std::to_string(item) + text + "]";
}

/// body(lane, i, j) for the first lane of each group, and the first of each pair of columns, in
/// the upper half of an embedding.
template <typename Body>
void each_complex_entry(const Lanes& m, const Body& body) {
  for (Index lane = 0; lane < m.width(); lane += kLaneGroup) {
    for (Index j = 0; j < m.cols(); j += 2) {
      for (Index i = 0; i < m.rows() / 2; ++i) {
        body(lane, i, j);
      }
    }
  }
}

}  // namespace

Index lane_width(Index rows, Index columns, Index count, Index most_entries) {
  constexpr Index kFewestItems = 4;
  constexpr Index kCachedNumbers = 2048;
  if (count < kFewestItems || columns > kMostLaneColumns || rows * columns > most_entries) {
    return 0;
  }
  const Index wanted = std::min({kMostLanes, kCachedNumbers / (rows * columns), count});
  return std::max(kLaneGroup, (wanted + kLaneGroup - 1) / kLaneGroup * kLaneGroup);
}

Index offset_of(std::span<const Index> steps, std::span<const Index> axes, Index item) {
  Index offset = 0;
  for (std::size_t axis = axes.size(); axis-- > 0; item /= axes[axis]) {
    offset += item % axes[axis] * steps[axis];
  }
  return offset;
}

LaneCursor::LaneCursor(const InputSpan& first, std::span<const Index> steps,
                       std::span<const Index> axes, Index item, bool is_complex)
    : first_(first), steps_(steps), axes_(axes), is_complex_(is_complex), item_(item) {
  const auto [runs, length] = runs_of(first);
  const Index rows = first.rows() * (is_complex ? 2 : 1);
  entries_.reserve(first.size());
  for (Index run = 0; run < runs; ++run) {
    for (Index k = 0; k < length; ++k) {
      entries_.push_back(first.by_rows() ? run + k * rows : k + run * rows);
    }
  }
  const bool has_gaps = first.stride() != length;
  layout_ = {has_gaps ? runs : 1, has_gaps ? length : first.size(),
             first.stride(),      0,
             rows * first.cols(), entries_.data()};
}

Lanes LaneCursor::read(Index count, Index width) {
  Lanes m(first_.rows() * (is_complex_ ? 2 : 1), first_.cols(), width);
  kernels().lanes.load(width, m.data(), next_items(count, width).data(), layout_);
  if (is_complex_) {
    const auto group = [&](auto... place) { return lanes::LaneGroup::Map(&m.at(place...)); };
    each_complex_entry(m, [&, n = first_.rows()](Index lane, Index i, Index j) {
      group(lane, n + i, j) = -group(lane, i, j + 1);
      group(lane, n + i, j + 1) = group(lane, i, j);
    });
  }
  return m;
}

void LaneCursor::write(Index count, Lanes m) {
  if (is_complex_) {
    const auto group = [&](auto... place) { return lanes::LaneGroup::Map(&m.at(place...)); };
    each_complex_entry(m, [&, n = first_.rows()](Index lane, Index i, Index j) {
      group(lane, i, j) = 0.5 * (group(lane, i, j) + group(lane, n + i, j + 1));
      group(lane, i, j + 1) = 0.5 * (group(lane, i, j + 1) - group(lane, n + i, j));
    });
  }
  kernels().lanes.store(m.width(), next_items(count, m.width()).data(), m.data(), layout_);
}

std::array<double*, kMostLanes> LaneCursor::next_items(Index count, Index width) {
  std::array<double*, kMostLanes> items;
  const Index step = steps_.back();
  for (Index lane = 0; lane < count;) {
    const Index run = std::min(count - lane, axes_.back() - item_ % axes_.back());
    double* const start = const_cast<double*>(first_.data()) + offset_of(steps_, axes_, item_);
    for (Index k = 0; k < run; ++k) {
      items[lane + k] = start + k * step;
    }
    lane += run;
    item_ += run;
  }
  std::fill(items.begin() + count, items.begin() + width, items[count - 1]);
  layout_.ahead = width * step;
  return items;
}

bool batches_may_overlap(const InputBatch& a, const InputBatch& b) {
  const auto ends = [](const InputBatch& batch) {
    const Index travel = (batch.count - 1) * batch.step;
    return std::pair(batch.first.data() + std::min<Index>(travel, 0),
                     batch.first.data() + std::max<Index>(travel, 0) + extent_of(batch.first));
  };
  return std::less<>()(ends(a).first, ends(b).second) &&
         std::less<>()(ends(b).first, ends(a).second);
}

void run_singles(const std::vector<Index>& items, const std::function<void(Index)>& job,
                 std::span<const Index> axes) {
  if (axes.empty() && !items.empty()) {
    job(items[0]);
    return;
  }
  parallel_for(std::ssize(items), [&](Index k) {
    const Index item = items[k];
    try {
      job(item);
    } catch (Error& error) {
      if (!error.sample()) {
        error.blame(item, index_along(axes, item));
      }
      throw;
    }
  });
}

void require_room(const OutputBatch& out, Index count, Index rows, Index columns) {
  if (count < 0 || out.count != count) {
    throw InvalidArgument("the batches need one count that is not negative, but have " +
                          std::to_string(count) + " and " + std::to_string(out.count) + " items");
  }
  require_shape(out.first, rows, columns, "the buffer for the results");
  // Items may also lie in each other's gaps, as the blocks of rows in one tall matrix do.
  const Index run = out.first.by_rows() ? columns : rows;
  const Index step = std::abs(out.step);
  const bool interleaves = step >= run && (count - 1) * step + run <= out.first.stride();
  if (count > 1 && step < extent_of(out.first) && !interleaves) {
    throw InvalidArgument("the results would overlap each other at the step " +
                          std::to_string(out.step));
  }
}

}  // namespace stiefel::detail
