#include <gtest/gtest.h>

#include <random>
#include <string>
#include <string_view>

#include "experiments/harness/fuzz/parsers.hpp"

namespace stiefel::testing {
namespace {

void mutate_bytes(std::string& bytes, std::mt19937& random) {
  constexpr std::string_view kSignificant = "019,;.-e= \t\r\n\"'#[]()";
  const std::size_t at = random() % (bytes.size() + 1);
  const char byte = random() % 4 == 0 ? static_cast<char>(random())
                                      : kSignificant[random() % kSignificant.size()];
  switch (random() % 3) {
    case 0:
      bytes.replace(at, random() % 2, 1, byte);
      break;
    case 1:
      bytes.erase(at, 1 + random() % 8);
      break;
    default:
      bytes.insert(at, bytes.substr(random() % (bytes.size() + 1), 8));
  }
}

TEST(MutatedFiles, AreRefusedOrSurviveARoundTrip) {
  constexpr int kTrials = 1000;
  std::mt19937 random(1);
  for (const FuzzedParser& parser : kFuzzedParsers) {
    ASSERT_TRUE(exercise(parser, parser.sample)) << parser.name;
    int accepted = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
      std::string bytes = parser.sample;
      for (int edit = 0; edit <= trial % 3; ++edit) {
        mutate_bytes(bytes, random);
      }
      ASSERT_NO_THROW(accepted += exercise(parser, bytes) ? 1 : 0) << bytes;
    }
    EXPECT_GT(accepted, 0) << parser.name;
    EXPECT_LT(accepted, kTrials) << parser.name;
  }
}

}  // namespace
}  // namespace stiefel::testing
