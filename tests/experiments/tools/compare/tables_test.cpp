#include <gmock/gmock.h>

#include "studies/registry.hpp"
#include "tools/compare/comparison.hpp"

namespace stiefel::compare {
namespace {

using harness::Meaning;
using harness::Row;
using ::testing::ElementsAre;

harness::Table table_of(const harness::TableSchema& schema, const std::vector<Row>& rows) {
  harness::Table table = schema.empty_table();
  for (const Row& row : rows) {
    table.add_row(row);
  }
  return table;
}

Comparison compared(const harness::TableSchema& schema, const std::vector<Row>& before,
                    const std::vector<Row>& after, const std::vector<std::string>& varied = {}) {
  Comparison comparison;
  compare_tables({"a", schema, table_of(schema, before), table_of(schema, after), varied}, {},
                 comparison);
  return comparison;
}

// "OUTCOME COLUMN ROW" for all that is not the same.
std::vector<std::string> changes(const Comparison& comparison) {
  std::vector<std::string> lines;
  for (const Finding& finding : comparison.findings) {
    lines.push_back(std::string(outcome_name(finding.outcome)) + " " + finding.column + " " +
                    finding.row);
  }
  return lines;
}

std::vector<std::string> findings(const std::vector<Row>& before, const std::vector<Row>& after) {
  std::vector<std::string> lines;
  for (const Finding& finding :
       compared({"a.csv", {{"t", Meaning::key}, {"y"}}}, before, after).ranked()) {
    lines.push_back(std::string(outcome_name(finding.outcome)) + " " + finding.row);
  }
  return lines;
}

// Twelve errors of each of two methods, of which each row may double. Those of `auto` are scaled.
std::size_t regressions_if_scaled(Meaning meaning, const std::vector<double>& factors) {
  const harness::TableSchema schema{
      "a.csv", {{"method", Meaning::key}, {"k", Meaning::key}, {"error", meaning, 0.0, 1.0}}};
  std::vector<Row> before;
  std::vector<Row> after;
  for (std::size_t k = 0; k < 12; ++k) {
    const double error = 1e-3 * static_cast<double>(k + 1);
    before.insert(before.end(), {{"auto", k, error}, {"other", k, error}});
    after.insert(after.end(),
                 {{"auto", k, error * factors[k % factors.size()]}, {"other", k, error / 1.5}});
  }
  return compared(schema, before, after).regressions();
}

TEST(Rows, MayWaverButNotAllInOneDirection) {
  EXPECT_EQ(regressions_if_scaled(Meaning::error, {1.9}), 1U);
  EXPECT_EQ(regressions_if_scaled(Meaning::error, {1.2, 1.0}), 1U);
  EXPECT_EQ(regressions_if_scaled(Meaning::error, {1.9, 0.8}), 0U);
  EXPECT_EQ(regressions_if_scaled(Meaning::error, {1.9, 1, 1, 1}), 0U);
  EXPECT_EQ(regressions_if_scaled(Meaning::error, {1.05}), 0U);
  EXPECT_EQ(regressions_if_scaled(Meaning::rounding, {1.9}), 1U);
  EXPECT_EQ(regressions_if_scaled(Meaning::rounding, {1.3}), 0U);
}

TEST(Rows, WhatWasUndefinedAndNowExistsHasImproved) {
  const harness::TableSchema listed{"undefined.csv", {{"method", Meaning::key}, {"reason"}}};
  const harness::TableSchema errors{"a.csv", {{"method", Meaning::key}, {"t", Meaning::key}}};
  Comparison comparison;
  compare_tables({"a",
                  errors,
                  table_of(errors, {}),
                  table_of(errors, {{"mine", 1}, {"qr", 1}}),
                  {},
                  table_of(listed, {{"mine", "far"}})},
                 {}, comparison);
  EXPECT_THAT(changes(comparison),
              ElementsAre("improved  method=mine t=1", "added  method=qr t=1"));
  const harness::TableSchema summary{
      "a.csv", {{"method", Meaning::key}, {"undefined"}, {"median", Meaning::fixed_error}}};
  EXPECT_EQ(compared(summary, {{"mine", 2, 0.5}}, {{"mine", 0, 0.4}}).regressions(), 0U);
  EXPECT_EQ(compared(summary, {{"mine", 2, 0.5}}, {{"mine", 0, 0.6}}).regressions(), 1U);
  EXPECT_EQ(compared(summary, {{"mine", 0, 0.5}}, {{"mine", 0, 0.4}}).regressions(), 1U);
}

TEST(Rows, MatchHoweverTheirKeysAreSpelt) {
  EXPECT_THAT(findings({{0.1 + 0.2, 1}, {80, 2}, {1.0 / 3, 3}, {0, 4}},
                       {{"80.0", 2}, {"0.333333333333333", 3}, {"-0", 4}, {"3.00E-01", 1}}),
              ::testing::ElementsAre(::testing::StartsWith("same")));
  EXPECT_THAT(findings({{4294967294, 1}}, {{4294967295, 1}}),
              ::testing::ElementsAre("missing t=4294967294", "added t=4294967295"));
}

TEST(Rows, AreRankedWithTheWorstFirst) {
  EXPECT_THAT(findings({{1, 1}, {2, 1}, {3, 1}}, {{1, 1.001}, {2, 1.1}, {4, 1}}),
              ::testing::ElementsAre("missing t=3", "changed t=2", "changed t=1", "added t=4"));
}

TEST(Rows, ThatAreNewMayNotHoldNaN) {
  EXPECT_THAT(findings({}, {{1, "nan"}}), ::testing::ElementsAre("not-a-number t=1"));
}

TEST(Rows, MustHaveKeysOfTheirOwn) {
  EXPECT_THAT(findings({{1, 1}}, {{1, 1}, {1, 2}}), ::testing::Contains("repeated t=1"));
  EXPECT_THROW(findings({{1, 1}, {1, 2}}, {{1, 1}}), harness::UsageError);
}

TEST(Rows, OfLogMayStopAnywhereBelowItsTolerance) {
  const harness::TableSchema schema = experiments::find_experiment("accuracy").schemas.front();
  const auto passes = [&](const char* map, const char* operation, double worst) {
    const auto row = [&](double value) {
      return Row{map, 0.5, 4, 3, "edge", operation, "reference", 32, 0, 8e-16, value};
    };
    return compared(schema, {row(1.4e-15)}, {row(worst)}).findings.empty();
  };
  EXPECT_TRUE(passes("geodesic", "log-derivative", 9.3e-14));
  EXPECT_TRUE(passes("riemann", "inverse", 9.3e-14));
  EXPECT_FALSE(passes("geodesic", "log", 1e-11));
  EXPECT_FALSE(passes("geodesic", "exp", 9.3e-14));
  EXPECT_FALSE(passes("cayley", "inverse", 9.3e-14));
}

TEST(Rows, ThatAreRetiredMayGo) {
  harness::TableSchema schema{"a.csv", {{"claim", Meaning::key}, {"y"}}};
  schema.is_retired = [](const harness::Table& table, std::size_t row) {
    return table.text(row, "claim") == "old";
  };
  const Comparison comparison = compared(schema, {{"old", 1}, {"kept", 2}}, {});
  EXPECT_THAT(changes(comparison), ElementsAre("retired  claim=old", "missing  claim=kept"));
  EXPECT_EQ(comparison.regressions(), 1U);
}

TEST(Rows, MayGainAKeyColumn) {
  const harness::TableSchema old{"a.csv", {{"t", Meaning::key}, {"y"}}};
  const harness::TableSchema now{"a.csv", {{"t", Meaning::key}, {"at", Meaning::key}, {"y"}}};
  Comparison comparison;
  compare_tables({"a", now, table_of(old, {{1, 5}}),
                  table_of(now, {{1, "start", 5}, {1, "end", 6}, {1, "end", 7}})},
                 {}, comparison);
  EXPECT_THAT(changes(comparison), ElementsAre("added at ", "repeated  t=1", "added  t=1 at=end"));
}

TEST(Rows, OfRunsThatDifferOnPurposeArePairedInOrder) {
  const harness::TableSchema schema{"a.csv", {{"n", Meaning::key}, {"y"}}};
  const std::vector<Row> before = {{80, 1}, {800, 2}};
  EXPECT_THAT(changes(compared(schema, before, {{1000, 3}, {90, 1}}, {"n"})),
              ElementsAre("changed y n=800"));
  EXPECT_THAT(changes(compared(schema, before, {{80, 1}, {400, 3}, {800, 2}}, {"n"})),
              ElementsAre("added  n=400"));
  EXPECT_EQ(compared(schema, before, {{90, 1}, {1000, 2}}).regressions(), 2U);
}

TEST(Bounds, ATighterOneExcusesWhatFollowsItInThatRowOnly) {
  harness::TableSchema schema{"a.csv", {{"k", Meaning::key}, {"ratio"}, {"bound"}, {"y"}}};
  schema.columns[1].follows = "bound";
  schema.columns[2].bounds = "y";
  EXPECT_THAT(
      changes(compared(schema, {{1, 0.25, 4, 1}, {2, 0.25, 4, 1}, {3, 0.25, 4, 1}, {4, 0.25, 4, 1}},
                       {{1, 0.5, 2, 1}, {2, 0.125, 8, 1}, {3, 0.5, 4, 1}, {4, "", 2, 1.5}})),
      ::testing::UnorderedElementsAre("improved bound k=1", "changed bound k=2",
                                      "changed ratio k=2", "changed ratio k=3",
                                      "improved bound k=4", "missing ratio k=4", "changed y k=4"));
  schema.columns[2].meaning = Meaning::informative;
  EXPECT_THAT(changes(compared(schema, {{1, 0.25, 4, 1}, {2, 0.25, 4, 1}},
                               {{1, 0.5, 2, 1}, {2, 0.5, 4, 1}})),
              ElementsAre("changed ratio k=2"));
}

TEST(Groups, GatherTheRowsThatNameOneChart) {
  std::vector<Row> before;
  std::vector<Row> after;
  for (const char* key :
       {"cayley", "derivative-cayley", "cayley: distance", "order, cayley (fitted)",
        "distance-polar-light-cayley", "cayley-transform", "polarity"}) {
    before.push_back({key, 1});
    after.push_back({key, 2});
  }
  std::vector<std::string> groups;
  for (const auto& [name, regressions] :
       compared({"a.csv", {{"what", Meaning::key}, {"y"}}}, before, after).groups()) {
    groups.push_back(name + " " + std::to_string(regressions.size()));
  }
  EXPECT_THAT(groups, ElementsAre("cayley 4", "polar-light-cayley 1", "a/a.csv 2"));
}

}  // namespace
}  // namespace stiefel::compare
