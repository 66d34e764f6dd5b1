#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

namespace stiefel::harness {

/// A parallel loop over samples. If each sample draws from its own Random(seed, index) and writes
/// only its own result, the results do not depend on the number of threads.
class Workers {
 public:
  explicit Workers(int threads = 1, bool show_progress = false);

  int threads() const { return threads_; }

  /// Calls task(0), ..., task(count − 1), as parallel_for does, and leaves the library at this
  /// thread count.
  void for_each(const std::string& label, std::size_t count,
                const std::function<void(std::size_t)>& task) const;

  /// {task(0), ..., task(count − 1)}.
  template <typename Task>
  auto map(const std::string& label, std::size_t count, const Task& task) const {
    using Result = std::invoke_result_t<Task, std::size_t>;
    static_assert(!std::is_same_v<Result, bool>, "threads cannot share a vector<bool>");
    std::vector<Result> results(count);
    for_each(label, count, [&](std::size_t index) { results[index] = task(index); });
    return results;
  }

 private:
  int threads_;
  bool show_progress_;
};

}  // namespace stiefel::harness
