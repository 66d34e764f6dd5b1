#include "harness/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

namespace stiefel::harness {
namespace {

constexpr const char* kClearLine = "\r\033[K";

std::string duration_text(double seconds) {
  const long whole = std::lround(seconds);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

Progress::Progress(std::string label, std::size_t total)
    : label_(std::move(label)), total_(total), on_terminal_(isatty(STDERR_FILENO) != 0) {
  show();
}

Progress::~Progress() {
  if (on_terminal_) {
    std::fputs("\n", stderr);
  }
}

void Progress::advance() {
  const std::lock_guard lock(mutex_);
  const std::chrono::milliseconds pause(on_terminal_ ? 100 : 10000);
  if (++done_ == total_ || Clock::now() - last_shown_ >= pause) {
    show();
  }
}

void Progress::message(const std::string& line) {
  const std::lock_guard lock(mutex_);
  std::fprintf(stderr, "%s%s\n", on_terminal_ ? kClearLine : "", line.c_str());
  if (on_terminal_) {
    show();
  }
}

void Progress::show() {
  last_shown_ = Clock::now();
  const double elapsed = std::chrono::duration<double>(last_shown_ - start_).count();
  const double share =
      done_ >= total_ ? 1.0 : static_cast<double>(done_) / static_cast<double>(total_);
  std::string state = fmt::format("{}/{}", done_, total_);
  if (done_ >= total_) {
    state += " in " + duration_text(elapsed);
  } else if (done_ > 0) {
    state += ", " + duration_text(elapsed * (1.0 - share) / share) + " left";
  }
  if (!on_terminal_) {
    std::fprintf(stderr, "%s: %s\n", label_.c_str(), state.c_str());
    return;
  }
  std::string bar(20, '.');
  std::fill_n(bar.begin(), static_cast<int>(share * 20), '#');
  // Wrapping is turned off meanwhile, or the carriage return would not reach the line's start.
  std::fprintf(stderr, "%s\033[?7l[%s] %s: %s\033[?7h", kClearLine, bar.c_str(), label_.c_str(),
               state.c_str());
}

}  // namespace stiefel::harness
