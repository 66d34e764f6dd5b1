#pragma once

#include <cstdint>
#include <optional>

#include "stiefel/interpolation/frame.hpp"

namespace stiefel::detail {

/// The MPI ranks that hold the rows, synchronised only through an all-reduce sum. A short status
/// sum precedes each real one, so that a failed rank can report its failure instead of deadlocking
/// the others.
class Ranks {
 public:
  enum class Task { extend_frame = 1, reduce, global_basis, add_sample, validate, mean, fit };

  explicit Ranks(SumOverRanks sum) : sum_(std::move(sum)) {}

  /// Runs `work`, which may use the members below. All ranks throw if one does, or if they differ
  /// in the task or its parameter.
  void together(Task task, const std::function<void()>& work, const Vector& parameter = {});

  /// For a rank that fails outside together(): the others throw from their next one.
  void abandon();

  void sum(Matrix& m);

  /// Broadcasts one rank's matrix. Processors round differently, so the same decomposition can give
  /// different signs and directions on each.
  void share(Matrix& m);

 private:
  void check_in_step(Index size);
  bool leads();

  SumOverRanks sum_;
  std::optional<bool> leads_;
  std::uint64_t task_ = 0;
  bool is_inside_ = false;
  bool all_know_of_failure_ = false;
};

/// Ranks::together, or just the work if the rows are not split.
inline void on_all(Ranks* ranks, Ranks::Task task, const std::function<void()>& work,
                   const Vector& parameter = {}) {
  ranks != nullptr ? ranks->together(task, work, parameter) : work();
}

}  // namespace stiefel::detail
