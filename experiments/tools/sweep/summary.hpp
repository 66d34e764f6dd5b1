#pragma once

#include <vector>

#include "tools/sweep/observations.hpp"

namespace stiefel::sweep {

/// Reduces each run to the numbers that its schemas' sweep plots name, and those to a band over
/// the seeds.
class Summary {
 public:
  explicit Summary(const Grid& grid);

  /// Takes the tables of one run.
  void add(std::size_t run, const harness::Tables& tables);

  /// file, quantity, statistic, series, the axes, seeds, q05, median, q95, undefined. The seed is
  /// among the axes only if nothing else is swept.
  harness::Table table() const;

 private:
  const Grid& grid_;
  std::vector<Observations> quantities_;
};

}  // namespace stiefel::sweep
