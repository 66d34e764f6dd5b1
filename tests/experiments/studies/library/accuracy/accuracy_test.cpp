#include "studies/library/accuracy/accuracy.hpp"

#include <gmock/gmock.h>

#include "harness/run_folder.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/library/accuracy/reference.hpp"
#include "studies/registry.hpp"
#include "support/sandbox.hpp"

namespace stiefel::accuracy {
namespace {

using harness::Table;
using ::testing::HasSubstr;

harness::Config small_config(const std::string& samples) {
  harness::Config config(all_keys(experiments::find_experiment("accuracy")));
  config.apply({{"n", "7", ""}, {"p", "3", ""}, {"samples", samples, ""}});
  return config;
}

Table accuracy_of(std::span<const ChartType> charts) {
  return measure_accuracy(charts, small_config("4"), harness::Workers(1)).tables.at("accuracy.csv");
}

TEST(Accuracy, EveryMapAgreesWithItsDefinition) {
  const Table table = accuracy_of(chart_types());
  for (std::size_t row = 0; row < table.size(); ++row) {
    SCOPED_TRACE(harness::to_csv(table.rows()[row]));
    ASSERT_EQ(table.number(row, "failures"), 0);
    // Rounding an argument costs 1e-16/1e-6 near the anchor, and up to 1e-16/margin² at an edge.
    const std::string& input = table.text(row, "input");
    const double limit = input.starts_with("edge") ? 1e-5 : input == "near" ? 1e-8 : 1e-11;
    EXPECT_LT(table.number(row, "error"), limit);
  }
  for (const ChartType& type : chart_types()) {
    std::vector<std::string> inputs{"near", "easy", "edge-turn", "edge-tilt"};
    if (precise_retraction(type.name) != nullptr) {
      inputs.insert(inputs.end(), {"long", "rounded", "complex"});
    }
    EXPECT_THAT(table.where("map", type.name).distinct("input"),
                ::testing::UnorderedElementsAreArray(inputs))
        << type.name;
  }
}

TEST(Accuracy, AChartWithoutAReferenceStillHasDefectsAndRoundTrips) {
  ChartType newcomer = chart_type("cayley");
  newcomer.name = "newcomer";
  EXPECT_THAT(accuracy_of({&newcomer, 1}).where("map", "newcomer").distinct("measure"),
              ::testing::UnorderedElementsAre("defect", "round-trip"));
}

// A real chart with one of its four maps spoilt.
class FaultyChart final : public Chart {
 public:
  using Fault = std::function<Matrix(const Matrix&)>;

  FaultyChart(std::unique_ptr<Chart> sound, std::string operation, Fault fault)
      : Chart(sound->anchor()),
        sound_(std::move(sound)),
        operation_(std::move(operation)),
        fault_(std::move(fault)) {}

  Matrix retract(MatrixView xi) const override { return pass("retract", sound_->retract(xi)); }
  Matrix inverse(MatrixView v) const override { return pass("inverse", sound_->inverse(v)); }
  Matrix retract_derivative(MatrixView xi, MatrixView delta) const override {
    return pass("retract-derivative", sound_->retract_derivative(xi, delta));
  }
  Matrix inverse_derivative(MatrixView v, MatrixView delta) const override {
    return pass("inverse-derivative", sound_->inverse_derivative(v, delta));
  }
  double margin(MatrixView v) const override { return sound_->margin(v); }

 private:
  Matrix pass(const std::string& operation, const Matrix& result) const {
    return operation == operation_ ? fault_(result) : result;
  }

  std::unique_ptr<Chart> sound_;
  std::string operation_;
  Fault fault_;
};

class PlantedFault : public ::testing::Test {
 protected:
  void run(const std::string& folder, const ChartType& chart) const {
    const harness::Config config = small_config("4");
    harness::write_run_folder(sandbox_.path(folder), experiments::find_experiment("accuracy"),
                              config, measure_accuracy({&chart, 1}, config, harness::Workers(1)), 1,
                              0.0);
  }

  harness::ProcessResult compare_with(const std::string& operation,
                                      const FaultyChart::Fault& fault) const {
    const ChartType& sound = chart_type("polar-light");
    ChartType faulty = sound;
    faulty.make = [&](Matrix anchor, double beta) {
      return std::make_unique<FaultyChart>(sound.make(std::move(anchor), beta), operation, fault);
    };
    if (!sandbox_.exists("sound")) {
      run("sound", sound);
    }
    run("faulty", faulty);
    return sandbox_.run("stiefel-compare", {"sound", "faulty"});
  }

  testing::Sandbox sandbox_;
};

TEST_F(PlantedFault, InTheFourteenthDigitOfAnyMapIsCaught) {
  const auto fault = [](const Matrix& m) -> Matrix { return m * (1 + 1e-14); };
  EXPECT_EQ(compare_with("nothing", fault).exit_code, 0);
  for (const char* operation : {"retract", "inverse", "retract-derivative", "inverse-derivative"}) {
    const harness::ProcessResult result = compare_with(operation, fault);
    EXPECT_EQ(result.exit_code, 1) << operation;
    EXPECT_THAT(result.out, HasSubstr("map=polar-light"));
    EXPECT_THAT(result.out, HasSubstr(std::string("operation=") + operation + " "));
  }
  EXPECT_EQ(sandbox_.run("stiefel-compare", {"faulty", "sound"}).exit_code, 0);
}

TEST_F(PlantedFault, ThatShowsOnlyAtTheEdgeIsCaught) {
  const harness::ProcessResult result = compare_with("inverse", [](const Matrix& xi) -> Matrix {
    return xi.norm() > 3 ? Matrix(xi * (1 + 1e-10)) : xi;
  });
  EXPECT_EQ(result.exit_code, 1);
  EXPECT_THAT(result.out, HasSubstr("input=edge"));
}

TEST_F(PlantedFault, ThatRefusesIsCaught) {
  const harness::ProcessResult result = compare_with(
      "inverse-derivative", [](const Matrix&) -> Matrix { throw ConvergenceError("planted"); });
  EXPECT_EQ(result.exit_code, 1);
  EXPECT_THAT(result.out, HasSubstr("failures"));
}

}  // namespace
}  // namespace stiefel::accuracy
