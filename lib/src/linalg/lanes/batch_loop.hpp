#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "linalg/lanes/lanes.hpp"
#include "stiefel/linalg/batch.hpp"

namespace stiefel::detail {

/// How many items with so many entries to work on at once, so that they stay in the cache. It is 0
/// if lanes cannot hold them, or would not pay for so few.
Index lane_width(Index rows, Index columns, Index count, Index most_entries);

/// Where an item lies, if the last of the axes runs fastest.
Index offset_of(std::span<const Index> steps, std::span<const Index> axes, Index item);

/// Moves the items of a batch into lanes or out of them, from one item on and in their order.
class LaneCursor {
 public:
  /// The items lie along `axes`, of which the last runs fastest, at `steps` doubles along each.
  /// A complex item is given as in linalg/embedding.hpp, and the lanes hold its embedding.
  LaneCursor(const InputSpan& first, std::span<const Index> steps, std::span<const Index> axes,
             Index item, bool is_complex);

  /// The next `count` items. The lanes that are left over repeat the last of them.
  Lanes read(Index count, Index width);
  /// Overwrites the next `count` items, whose memory the caller must be free to write.
  void write(Index count, Lanes m);

 private:
  std::array<double*, kMostLanes> next_items(Index count, Index width);

  const InputSpan& first_;
  std::span<const Index> steps_, axes_;
  bool is_complex_;
  std::vector<Size> entries_;
  ItemLayout layout_;
  Index item_;  // the next one
};

/// job(item) for each, on all threads. An error that blames no sample gets the item's index along
/// the axes. With no axes there is at most one item.
void run_singles(const std::vector<Index>& items, const std::function<void(Index)>& job,
                 std::span<const Index> axes);

/// Throws InvalidArgument unless the batch has that many items of that shape, which lie apart.
void require_room(const OutputBatch& out, Index count, Index rows, Index columns);

/// False only if the two share no memory.
bool batches_may_overlap(const InputBatch& a, const InputBatch& b);

}  // namespace stiefel::detail
