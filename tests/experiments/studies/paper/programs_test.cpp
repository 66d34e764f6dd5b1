// What every experiment's program owes its user.

#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include "harness/ini.hpp"
#include "studies/registry.hpp"
#include "support/sandbox.hpp"

namespace stiefel::experiments {
namespace {

using ::testing::HasSubstr;

std::vector<std::string> experiment_names() {
  std::vector<std::string> names;
  for (const harness::Experiment& experiment : all_experiments()) {
    names.push_back(experiment.name);
  }
  return names;
}

class EveryExperiment : public ::testing::TestWithParam<std::string> {
 protected:
  const harness::Experiment& experiment = find_experiment(GetParam());
  const std::string program = "stiefel-" + GetParam();
  testing::Sandbox sandbox;
};

TEST_P(EveryExperiment, HasHelpAndAVersion) {
  const harness::ProcessResult help = sandbox.run(program, {"--help"});
  EXPECT_EQ(help.exit_code, 0);
  EXPECT_THAT(help.out, HasSubstr("Example:\n  " + program));
  EXPECT_THAT(sandbox.run(program, {"--version"}).out, HasSubstr(program + " 1."));
}

TEST_P(EveryExperiment, ShipsItsDefaultsAsAConfig) {
  const harness::Config defaults(harness::all_keys(experiment));
  harness::Config shipped = defaults;
  shipped.apply(harness::read_ini(testing::source_path("configs/" + GetParam() + ".ini")));
  EXPECT_EQ(shipped.record(), defaults.record());
}

TEST_P(EveryExperiment, RepeatsItselfFromItsStoredConfigOnOtherThreads) {
  const std::string quick = testing::source_path("configs/quick/" + GetParam() + ".ini");
  const harness::ProcessResult first =
      sandbox.run(program, {"--config", quick, "--seed", "3", "--threads", "1", "--out", "a"});
  ASSERT_EQ(first.exit_code, 0) << first.err;
  ASSERT_EQ(
      sandbox.run(program, {"--config", "a/config.ini", "--threads", "3", "--out", "b"}).exit_code,
      0);
  for (const harness::TableSchema& schema : experiment.schemas) {
    if (schema.file == "timings.csv") {
      EXPECT_FALSE(sandbox.exists("a/" + schema.file));
      continue;
    }
    EXPECT_TRUE(sandbox.read("a/" + schema.file) == sandbox.read("b/" + schema.file))
        << schema.file;

    const harness::Table table = sandbox.table("a/" + schema.file);
    std::set<std::string> keys;
    for (std::size_t row = 0; row < table.size(); ++row) {
      std::string key;
      for (const harness::Column& column : schema.columns) {
        key += column.meaning == harness::Meaning::key ? table.text(row, column.name) + '\n' : "";
      }
      keys.insert(key);
    }
    EXPECT_EQ(keys.size(), table.size()) << "the keys of " << schema.file << " repeat";
  }
}

INSTANTIATE_TEST_SUITE_P(Registry, EveryExperiment, ::testing::ValuesIn(experiment_names()),
                         [](const auto& test) {
                           std::string name = test.param;
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

TEST(PaperPrograms, RefuseBadInputAndWriteNothing) {
  const testing::Sandbox sandbox;
  sandbox.write("file", "");
  const std::vector<std::pair<std::vector<std::string>, const char*>> cases = {
      {{"--n", "5", "--p", "6", "--out", "run"}, "p = 6 is greater than n = 5"},
      {{"--p", "-4", "--out", "run"}, "'p' must be at least 1"},
      {{"--n", "nan", "--out", "run"}, "'n' must be a whole number"},
      {{"--seed", "4294967296", "--out", "run"}, "'seed' must be at most 4294967295"},
      {{"--sede", "1", "--out", "run"}, "did you mean 'seed'"},
      {{"--charts", "cayly", "--out", "run"}, "did you mean 'cayley'"},
      {{"--threads", "0", "--out", "run"}, "'threads' must be at least 1"},
      {{"--n", "1000000000", "--p", "100000", "--out", "run"}, "GiB of memory"},
      {{"--out", "file/run"}, "cannot write to the folder 'file/run'"},
      {{"--out", "file"}, "cannot write to the folder 'file'"},
      {{"--config", ".", "--out", "run"}, "cannot read '.'"},
      {{}, "--out is required"}};
  for (const char* program :
       {"stiefel-error-bounds", "stiefel-hermite-qr", "stiefel-hermite-ensemble"}) {
    for (const auto& [arguments, cause] : cases) {
      const harness::ProcessResult result = sandbox.run(program, arguments);
      EXPECT_EQ(result.exit_code, 2) << program << ": " << cause;
      EXPECT_THAT(result.err, HasSubstr(cause));
    }
  }
  EXPECT_EQ(sandbox.run("stiefel-hermite-qr", {"--n", "80", "80", "--out", "run"}).exit_code, 2);
  EXPECT_EQ(
      sandbox.run("stiefel-hermite-ensemble", {"--seed", "4294967295", "--out", "run"}).exit_code,
      2);
  EXPECT_FALSE(sandbox.exists("run"));
}

}  // namespace
}  // namespace stiefel::experiments
