#include "plugins/stalls.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <mutex>
#include <vector>

namespace stiefel::plugins {
namespace {

std::mutex running_mutex;
std::vector<const RunningCall*> running_calls;  // the oldest first

bool warn_of_stall(std::chrono::milliseconds patience) {
  const std::lock_guard lock(running_mutex);
  if (running_calls.empty()) {
    return false;
  }
  const RunningCall& oldest = *running_calls.front();
  const std::chrono::duration<double> waited = std::chrono::steady_clock::now() - oldest.start;
  if (waited >= patience) {
    const std::string line = fmt::format("warning: {}.{} has not returned after {:.0f} s\n",
                                         oldest.owner, oldest.method, waited.count());
    std::fputs(line.c_str(), stderr);
  }
  return waited >= patience;
}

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

StallWatch::StallWatch(std::chrono::milliseconds patience)
    : thread_([stopped = stop_.get_future(), patience]() mutable {
        while (stopped.wait_for(patience / 10) == std::future_status::timeout) {
          patience *= warn_of_stall(patience) ? 2 : 1;
        }
      }) {}

StallWatch::~StallWatch() {
  stop_.set_value();
  thread_.join();
}

}  // namespace stiefel::plugins
