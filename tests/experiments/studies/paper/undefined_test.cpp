#include <gtest/gtest.h>

#include "support/sandbox.hpp"

namespace stiefel::experiments {
namespace {

// On this curve one chart has coordinates at both ends, but its cubic grows too long in between.
TEST(Undefined, AMethodThatFailsBetweenItsSamplesDoesNotStopTheOthers) {
  const testing::Sandbox sandbox;
  std::vector<std::string> flags = {"--n", "8",      "--p",  "2",     "--steps",
                                    "4",   "--seed", "3541", "--out", "one"};
  ASSERT_EQ(sandbox.run("stiefel-hermite-qr", flags).exit_code, 0);
  const harness::Table gaps = sandbox.table("one/undefined.csv").where("reason", "too_long");
  ASSERT_GE(gaps.size(), 1U);
  const harness::Table errors = sandbox.table("one/hermite_qr.csv");
  EXPECT_EQ(errors.where("method", gaps.text(0, "method")).size(), 0U);
  EXPECT_EQ(errors.where("method", "cayley").size(), 5U);

  flags.back() = "many";
  flags.insert(flags.end(), {"--curves", "2"});
  ASSERT_EQ(sandbox.run("stiefel-hermite-ensemble", flags).exit_code, 0);
  EXPECT_EQ(sandbox.table("many/ensemble_undefined.csv").where("reason", "too_long").size(),
            gaps.size());
}

}  // namespace
}  // namespace stiefel::experiments
