#include <gmock/gmock.h>

#include "harness/command_line.hpp"
#include "harness/errors.hpp"
#include "harness/ini.hpp"
#include "harness/text.hpp"
#include "support/sandbox.hpp"

namespace stiefel::harness {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

class Options : public ::testing::Test {
 protected:
  Arguments parse(std::vector<const char*> words) const {
    words.insert(words.begin(), "program");
    return parse_command_line(program, static_cast<int>(words.size()), words.data()).value();
  }

  Config from_file(const std::string& text) const {
    sandbox.write("run.ini", text);
    return parse({"--config", file.c_str()}).config;
  }

  Program program{
      "program",
      "",
      "",
      "",
      {integer_key("n", "80 800", 1, 1000, "rows").list(),
       integer_key("points", "200", 1, 1000, "count"), real_key("shift", "0.5", -9, 9, "x"),
       text_key("title", "", "text"), choice_key("chart", "cayley", {"cayley", "polar"}, "chart"),
       flag_key("quick", "flag"), threads_key()},
      {},
      true};
  testing::Sandbox sandbox;
  std::string file = sandbox.path("run.ini");
};

TEST_F(Options, FlagsBeatTheFileAndTheFileBeatsTheDefaults) {
  sandbox.write("run.ini", "n = 1\nn = 2\npoints = 7\nquick = yes\n");
  const Config config = parse({"--n", "3", "--config", file.c_str()}).config;
  EXPECT_THAT(config.integers("n"), ElementsAre(3));
  EXPECT_EQ(config.integer("points"), 7);
  EXPECT_TRUE(config.flag("quick"));
  EXPECT_EQ(config.real("shift"), 0.5);
  EXPECT_FALSE(config.given("shift"));
  EXPECT_FALSE(config.has("title"));
}

TEST_F(Options, AListHasSeveralSpellings) {
  for (const std::vector<const char*>& words :
       std::vector<std::vector<const char*>>{{"--n", "8", "90"},
                                             {"--n", "8,90"},
                                             {"--n=8, 9e1"},
                                             {"--n", "8", "--quick", "--n", "90"}}) {
    EXPECT_THAT(parse(words).config.integers("n"), ElementsAre(8, 90));
  }
}

TEST_F(Options, ANegativeNumberIsAValue) {
  EXPECT_EQ(parse({"--shift", "-1.5"}).config.real("shift"), -1.5);
}

TEST_F(Options, PositionalsAreCounted) {
  program.positionals = {"A", "B"};
  EXPECT_THAT(parse({"a b", "--quick", "--", "--c"}).positionals, ElementsAre("a b", "--c"));
  EXPECT_THAT([&] { parse({"a"}); }, ThrowsMessage<UsageError>(HasSubstr("B is missing")));
  EXPECT_THAT([&] { parse({"a", "b", "c"}); }, ThrowsMessage<UsageError>(HasSubstr("'c'")));
}

TEST_F(Options, BadFlagsNameTheirCause) {
  const std::vector<std::pair<std::vector<const char*>, const char*>> cases = {
      {{"--pionts", "3"}, "did you mean 'points'"},
      {{"--poi", "3"}, "unknown key 'poi'"},
      {{"--points", "-3"}, "'points' must be at least 1"},
      {{"--points", "1e30"}, "must be at most 1000"},
      {{"--points", "2.5"}, "whole number"},
      {{"--points", "3x"}, "whole number"},
      {{"--shift", "nan"}, "finite number"},
      {{"--shift", "-inf"}, "finite number"},
      {{"--chart", "caley"}, "did you mean 'cayley'"},
      {{"--points", "1", "--points", "2"}, "given twice"},
      {{"--points"}, "points"},
      {{"--title", "--quick"}, "title"},
      {{"--title", ""}, "needs a value"},
      {{"--config", "absent.ini"}, "absent.ini"}};
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { parse(entry.first); }, ThrowsMessage<UsageError>(HasSubstr(entry.second)));
  }
}

TEST_F(Options, AFileMayComeFromAnyEditor) {
  using namespace std::string_literals;
  for (const std::string& text :
       {"\xEF\xBB\xBFpoints = 7\r\n"s, "; note\n\n\tpoints=7 # seven"s, "points = 7 ; seven\n"s,
        "# a\rpoints = 7\r"s, "points = \"7\"  # it's seven\n"s, "points = '7'\n"s,
        "points\u00a0=\u00a07"s, "\xFE\xFF\0p\0o\0i\0n\0t\0s\0=\0\x37"s, "# caf\xE9\npoints=\"7\""s,
        "\xFF\xFEp\0o\0i\0n\0t\0s\0=\0\x37\0"s}) {
    EXPECT_EQ(from_file(text).integer("points"), 7) << text;
  }
}

TEST_F(Options, KeysAndWordsInAFileMayBeInUpperCase) {
  const Config config = from_file("POINTS = 7\nN = 3\nChart = Polar\nQuick = TRUE\nTitle = Mine\n");
  EXPECT_EQ(config.integer("points"), 7);
  EXPECT_THAT(config.integers("n"), ElementsAre(3));
  EXPECT_EQ(config.text("chart"), "polar");
  EXPECT_TRUE(config.flag("quick"));
  EXPECT_EQ(config.text("title"), "Mine");
  EXPECT_THAT([&] { from_file("points = 1\nPoints = 2\n"); },
              ThrowsMessage<UsageError>(HasSubstr("given twice")));
}

TEST_F(Options, OnlyANearWordIsSuggested) {
  const std::vector<std::string> words = {"n", "p", "seed", "steps", "step-length", "charts"};
  const std::vector<std::pair<const char*, const char*>> cases = {{"sede", "seed"},
                                                                  {"N", "n"},
                                                                  {"step_length", "step-length"},
                                                                  {"length", "step-length"},
                                                                  {"step", "steps"},
                                                                  {"seed-value", "seed"},
                                                                  {"anchor", ""},
                                                                  {"q", ""},
                                                                  {"beta", ""},
                                                                  {"", ""}};
  for (const auto& [typed, meant] : cases) {
    const std::string hint = "; did you mean '" + std::string(meant) + "'?";
    EXPECT_EQ(suggestion(typed, words), *meant == 0 ? "" : hint) << typed;
  }
  EXPECT_THAT([&] { from_file("anchor = start\n"); },
              ThrowsMessage<UsageError>(HasSubstr("'anchor'; the keys are n, points, shift")));
  EXPECT_THAT([&] { from_file("chart = riemann\n"); },
              ThrowsMessage<UsageError>(::testing::EndsWith("not 'riemann'")));
}

TEST_F(Options, ErrorsInAFileNameItsLine) {
  const std::vector<std::pair<const char*, const char*>> cases = {
      {"\n# note\npoint = 3\n", "run.ini:3: unknown key 'point'; did you mean 'points'"},
      {"n = 1\npoints 3\n", "run.ini:2: expected 'key = value'"},
      {"= 3\n", "run.ini:1: expected"},
      {"points = 1\npoints = 2\n", "run.ini:2: 'points' is given twice"},
      {"points =\n", "run.ini:1: 'points' needs a value"},
      {"n = 80;800\n", "run.ini:1: 'n' must be a whole number"},
      {"shift = 0,5\n", "run.ini:1: 'shift' must be a finite number"},
      {"title = \"open\n", "run.ini:1: the quote is never closed"},
      {"[run]\npoints = 3\n", "did you mean 'points', outside any [section]"}};
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { from_file(entry.first); },
                ThrowsMessage<UsageError>(HasSubstr(entry.second)));
  }
}

TEST_F(Options, AHugeValueGetsAShortMessage) {
  const std::string word(1000000, 'x');
  for (const std::string& line : {word + " = 1", "chart = " + word, "shift = " + word, word}) {
    EXPECT_THAT([&] { from_file(line); },
                ThrowsMessage<UsageError>(::testing::SizeIs(::testing::Lt(400))));
  }
  EXPECT_THAT([&] { from_file(word + word + word + word + word); },
              ThrowsMessage<UsageError>(HasSubstr("the limit for this kind of file is 4 MB")));
}

TEST_F(Options, AWrittenConfigReadsBackTheSame) {
  const Config config = parse({"--title", "a \"b\" # c", "--shift", "0.30000000000000004", "--n",
                               "5", "--threads", "3"})
                            .config;
  EXPECT_EQ(from_file(to_ini(config)).record(), config.record());
  EXPECT_EQ(config.record().at("title"), "a \"b\" # c");
  EXPECT_FALSE(config.record().contains("threads"));
}

}  // namespace
}  // namespace stiefel::harness
