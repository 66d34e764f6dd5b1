#pragma once

#include <chrono>
#include <string_view>
#include <thread>

namespace stiefel::plugins {

/// Marks a plugin call as running until destruction. The strings must outlive it.
struct RunningCall {
  RunningCall(std::string_view owner_name, std::string_view method_name);
  ~RunningCall();
  RunningCall(const RunningCall&) = delete;
  RunningCall& operator=(const RunningCall&) = delete;

  std::string_view owner;
  std::string_view method;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

/// A watchdog that reports on stderr the oldest call running for longer than `patience`. It then
/// doubles that time, so that a plugin that is merely slow does not flood the log.
[[nodiscard]] std::jthread watch_for_stalls(
    std::chrono::milliseconds patience = std::chrono::seconds(10));

}  // namespace stiefel::plugins
