#include "tools/reproduce/reproduce.hpp"

#include <gmock/gmock.h>

#include "studies/registry.hpp"
#include "support/sandbox.hpp"

namespace stiefel::reproduce {
namespace {

/// Figure 1 and the ensemble, with run functions that a test may spoil.
class Reproduce : public ::testing::Test {
 protected:
  int reproduce(const char* option = "--threads=2") const {
    const std::string folder = sandbox.path("out");
    const std::vector<const char*> words = {"stiefel-reproduce", "--quick", "--out", folder.c_str(),
                                            option};
    return reproduce_main(studies, static_cast<int>(words.size()), words.data());
  }

  void plant_violation() {
    studies.front().run = [run = studies.front().run](const auto& config, const auto& workers) {
      harness::Results results = run(config, workers);
      results.tables.at("claims.csv")
          .add_row({"theorem-3.6", "planted", 1, 1.0, 2.0, 2.0, "violated", 0.0});
      return results;
    };
  }

  std::vector<harness::Experiment> studies = {experiments::find_experiment("error-bounds"),
                                              experiments::find_experiment("hermite-ensemble")};
  testing::Sandbox sandbox;
};

TEST_F(Reproduce, AViolatedClaimFailsAfterEverythingIsWritten) {
  plant_violation();
  EXPECT_EQ(reproduce(), harness::kExitFailure);
  EXPECT_THAT(sandbox.read("out/report.html"), ::testing::HasSubstr("Violated: theorem-3.6"));
  EXPECT_TRUE(sandbox.exists("out/hermite-ensemble/manifest.json"));
}

TEST_F(Reproduce, TheLibrarysStudiesRunOnlyWithAll) {
  studies.back() = experiments::find_experiment("log-success");
  ASSERT_EQ(reproduce(), harness::kExitSuccess);
  EXPECT_FALSE(sandbox.exists("out/log-success") || sandbox.exists("out/library.html"));
  ASSERT_EQ(reproduce("--all"), harness::kExitSuccess);
  EXPECT_TRUE(sandbox.exists("out/log-success") && sandbox.exists("out/library.html"));
}

TEST_F(Reproduce, ALateFailureLeavesTheEarlierResults) {
  ASSERT_EQ(reproduce(), harness::kExitSuccess);
  const std::string claims = sandbox.read("out/error-bounds/claims.csv");
  plant_violation();
  studies.back().run = [](const auto&, const auto&) -> harness::Results {
    throw std::runtime_error("planted");
  };
  EXPECT_EQ(reproduce(), harness::kExitFailure);
  EXPECT_EQ(sandbox.read("out/error-bounds/claims.csv"), claims);
}

}  // namespace
}  // namespace stiefel::reproduce
