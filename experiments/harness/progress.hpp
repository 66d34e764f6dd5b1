#pragma once

#include <chrono>
#include <cstddef>
#include <mutex>
#include <string>

namespace stiefel::harness {

/// Progress on stderr with the time left: a bar on a terminal, and elsewhere a line at the start,
/// every ten seconds and at the end.
class Progress {
 public:
  Progress(std::string label, std::size_t total);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// One more item is done. May be called from any thread, as may `message`.
  void advance();

  /// Prints a line above the bar.
  void message(const std::string& line);

 private:
  using Clock = std::chrono::steady_clock;
  void show();

  std::string label_;
  std::size_t total_;
  std::size_t done_ = 0;
  bool on_terminal_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_shown_;
  std::mutex mutex_;
};

}  // namespace stiefel::harness
