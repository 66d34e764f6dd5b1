#include "tools/history/steps.hpp"

#include <gmock/gmock.h>

#include <set>

#include "tools/history/commits.hpp"

namespace stiefel::history {
namespace {

using ::testing::ElementsAre;

// A history with one digit for each commit, and x for a gap. A change is one of more than 1.
struct Digits {
  std::string text;
  std::set<std::size_t> built;

  std::vector<std::string> steps(const std::vector<std::size_t>& samples) {
    const Gauge gauge{[&](std::size_t place) {
                        built.insert(place);
                        return text.at(place) != 'x';
                      },
                      [&](std::size_t before, std::size_t after) {
                        const int rise = text.at(after) - text.at(before);
                        return std::abs(rise) > 1 ? Changes{{{"map", rise > 0}, {}}} : Changes();
                      }};
    std::vector<std::string> lines;
    for (const Step& step : trace_steps(gauge, samples).steps) {
      lines.push_back(std::to_string(step.before) + (step.kind.second ? "<" : ">") +
                      std::to_string(step.after) + (step.is_gradual ? " gradual" : ""));
    }
    return lines;
  }
};

TEST(Steps, AreBisectedToTheirCommitWhereverItIs) {
  for (std::size_t first_bad = 1; first_bad <= 32; ++first_bad) {
    Digits digits{std::string(first_bad, '0') + std::string(33 - first_bad, '5')};
    EXPECT_THAT(digits.steps({0, 32}),
                ElementsAre(std::to_string(first_bad - 1) + "<" + std::to_string(first_bad)));
    EXPECT_EQ(digits.built.size(), 2U + 5U);
  }
}

TEST(Steps, OfBothDirectionsAreFoundInOneStretch) {
  EXPECT_THAT(Digits{"000999444"}.steps({0, 8}), ElementsAre("2<3", "5>6"));
}

TEST(Steps, NeedNoBuildsWhereNothingChanges) {
  Digits digits{"000000000"};
  EXPECT_THAT(digits.steps({0, 4, 8}), ElementsAre());
  EXPECT_THAT(digits.built, ElementsAre(0, 4, 8));
}

TEST(Steps, AreSoughtAroundGaps) {
  EXPECT_THAT(Digits{"05xxxxx55"}.steps({0, 4, 8}), ElementsAre("0<1"));
  EXPECT_THAT(Digits{"0xxxxx055"}.steps({0, 8}), ElementsAre("6<7"));
  EXPECT_THAT(Digits{"000xx5555"}.steps({0, 8}), ElementsAre("2<5"));
  EXPECT_THAT(Digits{"x0555559x"}.steps({0, 4, 8}), ElementsAre("1<2", "6<7"));
  EXPECT_THAT(Digits{"xxx"}.steps({0, 2}), ElementsAre());
}

TEST(Steps, ThatNoCommitMakesAloneAreNotBlamedOnOne) {
  EXPECT_THAT(Digits{"00112"}.steps({0, 4}), ElementsAre("0<4 gradual"));
}

TEST(Samples, AreEvenAndHoldBothEnds) {
  EXPECT_THAT(even_sample(4, 7, 10), ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(even_sample(20, 7, 7), ElementsAre(0, 1, 5, 9, 13, 17, 19));
  EXPECT_THAT(even_sample(20, 0, 2), ElementsAre(0, 19));
}

TEST(Samples, OfALongerRangeAddNoneWithinAShorterOne) {
  const std::vector<std::size_t> shorter = even_sample(30, 50, 10);
  for (std::size_t earlier = 1; earlier <= 50; ++earlier) {
    for (const std::size_t place : even_sample(30 + 2 * earlier, 50 - earlier, 10)) {
      if (place >= earlier && place < earlier + 30) {
        EXPECT_THAT(shorter, ::testing::Contains(place - earlier));
      }
    }
  }
}

}  // namespace
}  // namespace stiefel::history
