#include "tools/sweep/sweep.hpp"

#include <gmock/gmock.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <sstream>
#include <thread>

#include "support/sandbox.hpp"

namespace stiefel::sweep {
namespace {

using harness::Meaning;
using ::testing::HasSubstr;

// y = n·seed in two rows. The run with n = 3 throws, and that with n = 4 dies, while `trouble` is
// there; n = 5 makes no sense.
harness::Experiment toy_experiment(const std::filesystem::path& trouble) {
  const harness::TableSchema schema{"toy.csv", {{"n", Meaning::key}, {"y"}}, {{.quantity = "y"}}};
  return {.name = "toy",
          .keys = {harness::integer_key("n", "1", 1, 9, "")},
          .validate =
              [](const harness::Config& c) {
                if (c.integer("n") == 5) {
                  throw harness::SenselessCombination("p = 1 is greater than n = 0");
                }
              },
          .schemas = {schema},
          .run =
              [=](const harness::Config& config, const harness::Workers&) {
                const std::int64_t n = config.integer("n");
                if (n == 3 && std::filesystem::exists(trouble)) {
                  throw std::runtime_error("no luck, \"sorry\"");
                }
                if (n == 4 && std::filesystem::exists(trouble)) {
                  std::raise(SIGKILL);
                }
                harness::Table table = schema.empty_table();
                table.add_row({100, n * config.seed()});
                table.add_row({200, -1});
                return harness::Results{{{"toy.csv", table}}};
              }};
}

class ToySweep : public ::testing::Test {
 protected:
  int sweep(const std::string& sizes, const std::string& seeds) {
    out_.str("");
    const Grid grid(experiment_, {{"n", sizes, ""}, {"seed", seeds, ""}});
    return run_sweep(grid, {sandbox_.path("out"), 2}, out_);
  }

  testing::Sandbox sandbox_;
  harness::Experiment experiment_ = toy_experiment(sandbox_.path("trouble"));
  std::ostringstream out_;
};

TEST_F(ToySweep, MergesWithTheSweptKeysAsColumns) {
  ASSERT_EQ(sweep("1 5 2", "7 8"), 0);
  EXPECT_THAT(out_.str(), HasSubstr("4 runs computed, 0 already there, 0 failed, 2 skipped"));
  EXPECT_EQ(sandbox_.read("out/toy.csv"),
            "run,swept_n,seed,n,y\n"
            "00000,1,7,100,7\n00000,1,7,200,-1\n00001,1,8,100,8\n00001,1,8,200,-1\n"
            "00004,2,7,100,14\n00004,2,7,200,-1\n00005,2,8,100,16\n00005,2,8,200,-1\n");
}

TEST_F(ToySweep, SummarisesOverTheSeedsAndOnlyTheRowsOfTheSweptShape) {
  experiment_.run = [&](const harness::Config& config, const harness::Workers&) {
    harness::Table table = experiment_.schemas.front().empty_table();
    table.add_row({100, 99});
    table.add_row({config.integer("n"), config.integer("n") * config.seed()});
    return harness::Results{{{"toy.csv", table}}};
  };
  ASSERT_EQ(sweep("1 2", "0..20"), 0);
  EXPECT_EQ(sandbox_.read("out/sweep_summary.csv"),
            "file,quantity,statistic,series,n,seeds,q05,median,q95,undefined\n"
            "toy.csv,y,largest,,1,21,1,10,19,0\ntoy.csv,y,largest,,2,21,2,20,38,0\n");
}

TEST_F(ToySweep, AFailureOrACrashStopsNoOtherRunAndIsTriedAgain) {
  sandbox_.write("trouble", "");
  EXPECT_EQ(sweep("2 3 4 6", "1"), 1);
  const harness::Table failed = sandbox_.table("out/runs.csv").where("status", "failed");
  ASSERT_EQ(failed.size(), 2U);
  EXPECT_EQ(failed.text(0, "reason"), "no luck, \"sorry\"");
  EXPECT_THAT(failed.text(1, "reason"), HasSubstr("signal"));
  EXPECT_THAT(sandbox_.table("out/toy.csv").distinct("swept_n"), ::testing::ElementsAre("2", "6"));

  std::filesystem::remove(sandbox_.path("trouble"));
  EXPECT_EQ(sweep("2 3 4 6", "1"), 0);
  EXPECT_THAT(out_.str(), HasSubstr("2 runs computed, 2 already there, 0 failed"));
  EXPECT_EQ(sandbox_.table("out/toy.csv").size(), 8U);
}

TEST_F(ToySweep, ARunThatExitsWithZeroBeforeItsEndHasFailed) {
  experiment_.run = [](const harness::Config&, const harness::Workers&) -> harness::Results {
    std::_Exit(0);
  };
  EXPECT_EQ(sweep("1", "0"), 1);
  EXPECT_EQ(sandbox_.table("out/runs.csv").text(0, "status"), "failed");
}

TEST_F(ToySweep, TimedRunsNeverOverlap) {
  experiment_.keys.push_back(harness::flag_key("timing", ""));
  experiment_.run = [&, run = experiment_.run](const auto& config, const auto& workers) {
    if (!std::filesystem::create_directory(sandbox_.path("busy"))) {
      throw std::runtime_error("another run is at work");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    std::filesystem::remove(sandbox_.path("busy"));
    return run(config, workers);
  };
  const Grid grid(experiment_, {{"timing", "true", ""}, {"seed", "0..3", ""}});
  EXPECT_EQ(run_sweep(grid, {sandbox_.path("out"), 4}, out_), 0);
}

TEST_F(ToySweep, AViolatedClaimFailsTheSweepButIsMerged) {
  const harness::TableSchema claims{"claims.csv", {{"claim", Meaning::key}, {"verdict"}}};
  experiment_.schemas = {claims};
  experiment_.run = [&](const harness::Config& config, const harness::Workers&) {
    harness::Table table = claims.empty_table();
    table.add_row({"lemma", config.integer("n") == 2 ? "violated" : "holds"});
    return harness::Results{{{"claims.csv", table}}};
  };
  EXPECT_EQ(sweep("1 2", "0"), 1);
  EXPECT_THAT(out_.str(), HasSubstr("run 00001 (n = 2) violates lemma"));
  EXPECT_EQ(sandbox_.table("out/claims.csv").size(), 2U);
}

TEST_F(ToySweep, RefusesAGridWithNothingToRun) {
  EXPECT_THROW(sweep("5", "0 1"), harness::UsageError);
  EXPECT_FALSE(sandbox_.exists("out"));
}

}  // namespace
}  // namespace stiefel::sweep
