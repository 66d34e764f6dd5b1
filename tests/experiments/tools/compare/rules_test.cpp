#include "tools/compare/rules.hpp"

#include <gmock/gmock.h>

#include "support/sandbox.hpp"

namespace stiefel::compare {
namespace {

using harness::Meaning;

TEST(Rules, EachMeaningHasItsOwn) {
  struct Case {
    Meaning meaning;
    const char* before;
    const char* after;
    Outcome outcome;
  };
  using enum Outcome;
  for (const Case& c : {Case{Meaning::value, "4.88", "4.880000000001", same},
                        {Meaning::value, "4.88", "4.88000488", changed},
                        {Meaning::value, "4.88", "4.87999512", changed},
                        {Meaning::value, "1e-6", "1.000001e-6", changed},
                        {Meaning::value, "0", "1e-15", same},
                        {Meaning::value, "inf", "inf", same},
                        {Meaning::value, "inf", "1", changed},
                        {Meaning::value, "", "1", improved},
                        {Meaning::fixed_error, "inf", "1", improved},
                        {Meaning::fixed_error, "2", "1", changed},
                        {Meaning::value, "true", "TRUE", same},
                        {Meaning::value, "ok", "undefined", changed},
                        {Meaning::error, "0.5", "0.5000005", worse},
                        {Meaning::error, "0.5", "0.25", improved},
                        {Meaning::error, "0.5", "-0.5", changed},
                        {Meaning::error, "0.5", "inf", worse},
                        {Meaning::error, "0.5", "", missing},
                        {Meaning::error, "", "0.5", improved},
                        {Meaning::error, "", "", same},
                        {Meaning::error, "0.5", "nan", not_a_number},
                        {Meaning::error, "nan", "nan", not_a_number},
                        {Meaning::error, "0.5", "#NUM!", not_a_number},
                        {Meaning::rounding, "2e-16", "6e-16", same},
                        {Meaning::rounding, "2e-16", "2e-15", worse},
                        {Meaning::rounding, "6e-17", "6e-16", worse},
                        {Meaning::rounding, "3e-9", "3e-8", worse},
                        {Meaning::rounding, "0", "2e-16", same},
                        {Meaning::rounding, "2e-15", "0", improved},
                        {Meaning::verdict, "holds", "inconclusive", worse},
                        {Meaning::verdict, "differs", "violated", worse},
                        {Meaning::verdict, "violated", "holds", improved},
                        {Meaning::verdict, "violated", "fine", changed},
                        {Meaning::informative, "12", "40", same},
                        {Meaning::informative, "12", "NaN", not_a_number}}) {
    EXPECT_EQ(outcome_name(judge(c.meaning, {}, c.before, c.after).outcome),
              outcome_name(c.outcome))
        << c.before << " to " << c.after;
  }
}

Tolerances tolerances_of(const std::string& text) {
  const testing::Sandbox sandbox;
  sandbox.write("t.ini", text);
  return Tolerances(sandbox.path("t.ini"));
}

TEST(Tolerances, TheNarrowestSectionWins) {
  const Tolerances set = tolerances_of(
      "relative = 1e-3\n[distance]\nrelative = 1e-4\n[endpoints.distance]\nrelative = 1e-5\n");
  EXPECT_EQ(set.of("error_bounds.csv", {"chord"}).relative, 1e-3);
  EXPECT_EQ(set.of("error_bounds.csv", {"distance"}).relative, 1e-4);
  EXPECT_EQ(set.of("endpoints.csv", {"distance"}).relative, 1e-5);
  EXPECT_EQ(set.of("error_bounds.csv", {"chord", Meaning::value, 0, 0.1}).relative, 0.1);
  EXPECT_EQ(set.of("endpoints.csv", {"distance", Meaning::value, 0, 0.1}).relative, 1e-5);
}

TEST(Tolerances, MistakesAreRefusedWithThePlace) {
  for (const char* text : {"\nrelativ = 1", "\nrelative = -1", "\nfactor = 0.5", "\nabsolute = nan",
                           "[distanse]\nrelative = 1"}) {
    EXPECT_THAT([&] { tolerances_of(text); },
                ::testing::ThrowsMessage<harness::UsageError>(::testing::HasSubstr("t.ini:2")));
  }
}

TEST(Rules, ABoundIsTighterIfItNearsWhatItBounds) {
  EXPECT_TRUE(is_tighter({}, "2", "1.5", "1"));
  EXPECT_TRUE(is_tighter({}, "0.5", "0.75", "1"));
  EXPECT_TRUE(is_tighter({}, "2", "1", "1.0000000000000002"));
  EXPECT_TRUE(is_tighter({}, "inf", "3", "1"));
  EXPECT_TRUE(is_tighter({}, "", "3", "1"));
  EXPECT_FALSE(is_tighter({}, "2", "2.5", "1"));
  EXPECT_FALSE(is_tighter({}, "2", "0.9", "1"));
  EXPECT_FALSE(is_tighter({}, "0.5", "0.4", "1"));
  EXPECT_FALSE(is_tighter({}, "2", "1.5", ""));
  EXPECT_FALSE(is_tighter({}, "2", "inf", "inf"));
}

}  // namespace
}  // namespace stiefel::compare
