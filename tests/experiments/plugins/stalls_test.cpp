#include "plugins/stalls.hpp"

#include <gmock/gmock.h>

#include <chrono>
#include <thread>

namespace stiefel::plugins {
namespace {

TEST(StallWatch, NamesTheCallThatHasNotReturned) {
  ::testing::internal::CaptureStderr();
  { const RunningCall finished("mine", "retract"); }
  {
    const RunningCall stalled("mine", "inverse");
    const std::jthread watch = watch_for_stalls(std::chrono::milliseconds(10));
    std::this_thread::sleep_for(std::chrono::milliseconds(500));
  }
  const std::string printed = ::testing::internal::GetCapturedStderr();
  EXPECT_THAT(printed, ::testing::HasSubstr("mine.inverse has not returned"));
  EXPECT_THAT(printed, ::testing::Not(::testing::HasSubstr("retract")));
}

}  // namespace
}  // namespace stiefel::plugins
