#pragma once

#include "harness/table.hpp"
#include "tools/history/store.hpp"

namespace stiefel::history {

/// All that the page shows. A commit's `place` counts from 0 at the start of the range.
struct History {
  std::size_t length = 0;  ///< of the range

  /// Those that were built. `gap` names the quantities that could not be measured.
  harness::Table commits{{"place", "commit", "date", "subject", "gap", "log"}};

  /// An `error` is the geometric mean over the rows of accuracy.csv, and a `time` that over the
  /// shapes, in seconds. Times are carried from commit to commit by their ratios, so that the
  /// machine's drift does not show.
  harness::Table values{{"place", "commit", "map", "operation", "quantity", "value"}};

  /// The oldest first.
  harness::Table steps{{"place", "commit", "subject", "map", "quantity", "change", "factor",
                        "operations", "detail"}};
};

/// Throws std::runtime_error if no two commits can be compared.
History measure_history(const Range& range, std::size_t samples, Store& store);

}  // namespace stiefel::history
