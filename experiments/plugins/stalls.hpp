#pragma once

#include <chrono>
#include <future>
#include <string_view>
#include <thread>

namespace stiefel::plugins {

/// Marks a call of a plugin's code as running, for as long as it lives. The texts must outlive it.
struct RunningCall {
  RunningCall(std::string_view owner_name, std::string_view method_name);
  ~RunningCall();
  RunningCall(const RunningCall&) = delete;
  RunningCall& operator=(const RunningCall&) = delete;

  std::string_view owner;
  std::string_view method;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

/// While it lives, it names on stderr the oldest call that has run for longer than `patience`. It
/// then doubles the patience, so that a plugin that is merely slow does not flood the log.
class StallWatch {
 public:
  explicit StallWatch(std::chrono::milliseconds patience = std::chrono::seconds(10));
  ~StallWatch();
  StallWatch(const StallWatch&) = delete;
  StallWatch& operator=(const StallWatch&) = delete;

 private:
  std::promise<void> stop_;
  std::thread thread_;
};

}  // namespace stiefel::plugins
