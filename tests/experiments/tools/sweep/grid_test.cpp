#include "tools/sweep/grid.hpp"

#include <gmock/gmock.h>

#include "support/sandbox.hpp"
#include "tools/sweep/axis.hpp"

namespace stiefel::sweep {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

const harness::Key kWholeKey = harness::integer_key("n", "1", 0, 4294967295, "");
const harness::Key kRealKey = harness::real_key("x", "1", -10, 10, "");

TEST(Axis, TakesListsAndRanges) {
  EXPECT_THAT(expand_axis(kWholeKey, "3, 1 2", ""), ElementsAre("3", "1", "2"));
  EXPECT_THAT(expand_axis(kWholeKey, "0..2, 7 .. 8", ""), ElementsAre("0", "1", "2", "7", "8"));
  EXPECT_THAT(expand_axis(kWholeKey, "5..5", ""), ElementsAre("5"));
  EXPECT_THAT(expand_axis(kWholeKey, "4294967294..4294967295", ""),
              ElementsAre("4294967294", "4294967295"));
  EXPECT_THAT(expand_axis(kWholeKey, "log (10, 1000, 3) 7", ""),
              ElementsAre("10", "100", "1000", "7"));
  EXPECT_THAT(expand_axis(kRealKey, "linear(0.1, 0.4, 4)", ""),
              ElementsAre("0.1", "0.2", "0.3", "0.4"));
  EXPECT_THAT(expand_axis(kRealKey, "linear(0.1, -0.2, 4)", ""),
              ElementsAre("0.1", "0", "-0.1", "-0.2"));
  EXPECT_THAT(expand_axis(kRealKey, "log(4, 0.25, 3)", ""), ElementsAre("4", "1", "0.25"));
  EXPECT_THAT(expand_axis(kWholeKey.list(), "[80, 800] 9", ""), ElementsAre("80 800", "9"));
}

TEST(Axis, DropsRepeats) {
  EXPECT_THAT(expand_axis(kWholeKey, "log(1, 3, 9)", ""), ElementsAre("1", "2", "3"));
  EXPECT_THAT(expand_axis(kRealKey, "0.5 5e-1 0.50", ""), ElementsAre("0.5"));
}

TEST(Axis, RefusesWhatIsUnclearAndNamesThePlace) {
  for (const char* text : {"", "1:5", "5..1", "0.5..2", "1...3", "1..", "log(0, 1, 3)", "log(1, 2)",
                           "linear(0, 1, 0.1)", "linear(0, 1, 3", "lin(0, 1, 3)", "[1 2]", "11",
                           "linear(0, nan, 3)", "linear(0, 1, 1e18)", "1 2)", "1;2"}) {
    EXPECT_THAT([&] { expand_axis(kRealKey, text, "a.ini:3"); },
                ThrowsMessage<harness::UsageError>(HasSubstr("a.ini:3")))
        << text;
  }
}

Grid grid_of(const std::string& text) {
  const testing::Sandbox sandbox;
  sandbox.write("a.ini", text);
  return read_grid(sandbox.path("a.ini"));
}

TEST(Grid, NumbersCombinationsWhateverTheOrderOfTheLines) {
  const Grid grid = grid_of("seed = 0..2\np = 4\nexperiment = accuracy\nn = 3, 9\n");
  ASSERT_EQ(grid.size(), 6U);
  EXPECT_EQ(grid.describe(4), "n = 9, seed = 1");
  EXPECT_EQ(grid.config(4).integer("n"), 9);
  EXPECT_EQ(grid.config(4).integer("p"), 4);
  EXPECT_THAT(grid.reason_to_skip(2).value_or(""), HasSubstr("greater than n"));
  EXPECT_FALSE(grid.reason_to_skip(3));
  EXPECT_EQ(grid_of(grid.to_ini()).record(), grid.record());
}

TEST(Grid, KeepsADefaultListInOneRun) {
  const Grid grid = grid_of("experiment = hermite-qr\nseed = 0 1\n");
  EXPECT_THAT(grid_of(grid.to_ini()).config(1).integers("n"), ElementsAre(80, 800));
}

TEST(Grid, DerivesKeysFromOthers) {
  const Grid grid = grid_of(
      "experiment = hermite-qr\nn = 2 * (P + 1) - 1, 9, 4*p\np = 2, 3\nsteps = n/2\n"
      "interval = 1e-1*steps\n");
  ASSERT_EQ(grid.size(), 6U);
  EXPECT_EQ(grid.describe(1), "n = 7, p = 3, steps = 4, interval = 0.4");
  EXPECT_EQ(grid.config(2).integer("n"), 9);
  EXPECT_EQ(grid.config(5).integer("n"), 12);
  EXPECT_EQ(grid_of(grid.to_ini()).record(), grid.record());
}

TEST(Grid, ZippedKeysVaryTogetherAndKeepTheirRepeats) {
  const Grid grid =
      grid_of("experiment = accuracy\nn = 9, 9, 20\np = 2, 3, 3\nseed = 0, 1\nzip = n, p\n");
  ASSERT_EQ(grid.size(), 6U);
  EXPECT_EQ(grid.describe(3), "n = 9, p = 3, seed = 1");
  EXPECT_EQ(grid.describe(4), "n = 20, p = 3, seed = 0");
  EXPECT_EQ(grid_of(grid.to_ini()).record(), grid.record());
  const Grid two = grid_of(
      "experiment = accuracy\nn = 8 9\np = 2..4\nsamples = 5 6\nseed = 0..2\n"
      "zip = [n samples] [p seed]\n");
  EXPECT_EQ(two.size(), 6U);
  for (std::size_t run = 0; run < two.size(); ++run) {
    EXPECT_EQ(two.config(run).integer("n") - two.config(run).integer("samples"), 3);
    EXPECT_EQ(two.config(run).integer("p") - two.config(run).integer("seed"), 2);
  }
}

TEST(Grid, KeepsQuotedPathsWhole) {
  const Grid grid = grid_of(
      "experiment = interpolation-study\n"
      "samples = \"my data (1)/a, #2.csv\", 'b \"c\".csv' it's.csv # a comment's end\n");
  EXPECT_THAT(grid.axes().at(0).values,
              ElementsAre("my data (1)/a, #2.csv", "b \"c\".csv", "it's.csv"));
  EXPECT_EQ(grid_of(grid.to_ini()).record(), grid.record());
  EXPECT_EQ(grid_of("experiment = \"accuracy\"\nseed = \"0..2, 7\"\n").size(), 4U);
}

TEST(Grid, RefusesHugeListsAtOnceAndQuotesOnlyTheirStart) {
  std::string ranges;
  for (int i = 0; i < 1000; ++i) {
    ranges += "0..99999 ";
  }
  for (const std::string& values : {ranges, std::string(9000, '('), std::string(9000, '[')}) {
    EXPECT_THAT([&] { expand_axis(kWholeKey, values, ""); },
                ThrowsMessage<harness::UsageError>(::testing::SizeIs(::testing::Lt(300U))));
  }
}

TEST(Grid, OverridesReplaceTheFilesLines) {
  const testing::Sandbox sandbox;
  sandbox.write("a.ini", "experiment = accuracy\nn = 30, 40\nseed = 0..9\n");
  const Grid grid = read_grid(sandbox.path("a.ini"), {"N = 5*p", "p=2, 4"});
  EXPECT_EQ(grid.describe(19), "n = 20, p = 4, seed = 9");
  EXPECT_THROW(read_grid(sandbox.path("a.ini"), {"p"}), harness::UsageError);
  EXPECT_THROW(read_grid(sandbox.path("a.ini"), {"p=2", "p=3"}), harness::UsageError);
}

TEST(Grid, RefusesBadConfigs) {
  for (const auto& refusal : std::map<std::string, std::string>{
           {"n = 3\n", "experiment ="},
           {"experiment = acuracy\n", "a.ini:1: unknown experiment"},
           {"experiment = accuracy\nsample = 1\n", "samples"},
           {"experiment = accuracy\nn = 3\nn = 4\n", "a.ini:3"},
           {"experiment = accuracy\nn = 4*q\n", "a.ini:2: n = 4*q: unknown key 'q'"},
           {"experiment = accuracy\nn = 2*p 4*p\n", "put commas"},
           {"experiment = accuracy\nn = 4p\n", "a.ini:2"},
           {"experiment = accuracy\nn = 2*p\np = n/2\n", "depends on itself"},
           {"experiment = accuracy\nn = 9/(p - 3)\np = 2, 3\n", "with p = "},
           {"experiment = hermite-qr\np = n/2\n", "[80 800]"},
           {"experiment = hermite-qr\np = 2*charts\n", "no number"},
           {"experiment = accuracy\nn = 8 9\np = 2..4\nzip = n p\n", "n has 2 and p has 3"},
           {"experiment = accuracy\nn = 8 9\nzip = n p\n", "p has 1"},
           {"experiment = accuracy\nzip = n q\n", "unknown key 'q'"},
           {"experiment = accuracy\nzip = n n\n", "each once"},
           {"experiment = interpolation-study\nsamples = \"a b\n", "closing quote"},
           {"experiment = accuracy\nthreads = 1 2\n", "--threads"},
           {"experiment = accuracy\nn = 2..1000\np = 2..1000\nseed = 0..99999\n", "100000"}}) {
    EXPECT_THAT([&] { grid_of(refusal.first); },
                ThrowsMessage<harness::UsageError>(HasSubstr(refusal.second)));
  }
}

TEST(Grid, EveryShippedSweepIsValid) {
  int count = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(testing::source_path("configs/sweeps"))) {
    if (file.path().extension() == ".ini") {
      EXPECT_GT(read_grid(file.path()).size(), 1U) << file.path();
      ++count;
    }
  }
  EXPECT_GE(count, 4);
}

}  // namespace
}  // namespace stiefel::sweep
