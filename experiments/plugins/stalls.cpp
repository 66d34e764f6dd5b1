#include "plugins/stalls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <string>
#include <vector>

namespace stiefel::plugins {
namespace {

std::mutex running_mutex;
std::vector<const RunningCall*> running_calls;  // the oldest first

}  // namespace

RunningCall::RunningCall(std::string_view owner_name, std::string_view method_name)
    : owner(owner_name), method(method_name) {
  const std::lock_guard lock(running_mutex);
  running_calls.push_back(this);
}

RunningCall::~RunningCall() {
  const std::lock_guard lock(running_mutex);
  std::erase(running_calls, this);
}

std::jthread watch_for_stalls(std::chrono::milliseconds patience) {
  return std::jthread([patience](const std::stop_token& stop) mutable {
    std::condition_variable_any alarm;
    std::unique_lock lock(running_mutex);
    while (!alarm.wait_for(lock, stop, patience / 10, [&] { return stop.stop_requested(); })) {
      const RunningCall* oldest = running_calls.empty() ? nullptr : running_calls.front();
      if (oldest != nullptr && std::chrono::steady_clock::now() - oldest->start >= patience) {
        std::fputs(fmt::format("warning: {}.{} has not returned after {} s\n", oldest->owner,
                               oldest->method, patience.count() / 1000)
                       .c_str(),
                   stderr);
        patience *= 2;
      }
    }
  });
}

}  // namespace stiefel::plugins
