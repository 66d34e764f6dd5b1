#include <gmock/gmock.h>

#include "support/sandbox.hpp"
#include "tools/report/latex.hpp"

namespace stiefel::report {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class Report : public ::testing::Test {
 protected:
  void run_small_experiment(const std::string& folder) const {
    ASSERT_EQ(
        sandbox
            .run("stiefel-error-bounds", {"--n", "6", "--p", "2", "--points", "4", "--out", folder})
            .exit_code,
        0);
  }

  void replace(const std::string& file, const std::string& from, const std::string& to) const {
    std::string text = sandbox.read(file);
    sandbox.write(file, text.replace(text.find(from), from.size(), to));
  }

  void expect_refusal(const std::string& program, const std::vector<std::string>& arguments,
                      const std::string& cause) const {
    const harness::ProcessResult result = sandbox.run(program, arguments);
    EXPECT_EQ(result.exit_code, 2) << cause;
    EXPECT_THAT(result.err, HasSubstr(cause));
  }

  testing::Sandbox sandbox;
};

TEST_F(Report, NeedsOnlyTheCsvsAndTakesAnyFolderName) {
  const std::string folder = "it's a \"run\" `x` $y <é>";
  run_small_experiment(folder);
  std::filesystem::remove(sandbox.path(folder + "/manifest.json"));
  std::filesystem::remove(sandbox.path(folder + "/config.ini"));
  const harness::ProcessResult result = sandbox.run("stiefel-report", {folder});
  ASSERT_EQ(result.exit_code, 0) << result.err;
  EXPECT_THAT(sandbox.read(folder + "/figures/figure-1.png"), StartsWith("\x89PNG"));
  EXPECT_THAT(sandbox.read(folder + "/figures/figure-1.pdf"), StartsWith("%PDF"));
  EXPECT_THAT(sandbox.read(folder + "/figures/figure-1.svg"), HasSubstr("Theorem 3.13"));
}

TEST_F(Report, ShowsAViolation) {
  run_small_experiment("run");
  replace("run/claims.csv", "holds", "violated");
  ASSERT_EQ(sandbox.run("stiefel-report", {"run"}).exit_code, 0);
  EXPECT_THAT(sandbox.read("run/report.html"), HasSubstr("Violated: theorem-3.6."));
}

TEST_F(Report, AnIdentityDoesNotHideTheRoomOfABound) {
  run_small_experiment("run");
  sandbox.write("run/claims.csv",
                "claim,quantity,samples,bound,worst,ratio,verdict\n"
                "theorem-3.14,identity,1,1,1,1,holds\n"
                "theorem-3.14,middle,1,1,2,0.5,holds\n"
                "theorem-3.14,roomy,1,1,4,0.25,holds\n");
  ASSERT_EQ(sandbox.run("stiefel-report", {"run"}).exit_code, 0);
  const std::string page = sandbox.read("run/report.html");
  const std::string overview = page.substr(0, page.rfind("Every part of every claim"));
  EXPECT_THAT(overview, HasSubstr(">identity<"));
  EXPECT_THAT(overview, HasSubstr(">roomy<"));
  EXPECT_THAT(overview, ::testing::Not(HasSubstr(">middle<")));
}

TEST_F(Report, APartWithANegativeRatioIsShownOnce) {
  run_small_experiment("run");
  sandbox.write("run/claims.csv",
                "claim,quantity,samples,bound,worst,ratio,verdict\n"
                "erratum-polar-factor,sign,1,1,-1,-1,differs\n");
  ASSERT_EQ(sandbox.run("stiefel-report", {"run"}).exit_code, 0);
  const std::string table = sandbox.read("run/tables/claims-errata.tex");
  EXPECT_EQ(table.find("& differs &"), table.rfind("& differs &"));
  EXPECT_THAT(table, HasSubstr("& differs &"));
}

TEST_F(Report, ShowsTheAllowanceAndClaimsNothingThatWasNotTested) {
  run_small_experiment("run");
  sandbox.write("run/claims.csv",
                "claim,quantity,samples,bound,worst,ratio,verdict,allowance\n"
                "corollary-3.7,order,1,4,3.9643,1.009,holds,0.03\n"
                "sharp-cayley,norm,1,1,2,2,violated,1e-9\n");
  ASSERT_EQ(sandbox.run("stiefel-report", {"run"}).exit_code, 0);
  EXPECT_THAT(sandbox.read("run/tables/claims-paper.tex"), HasSubstr("1.009 & 3\\% "));
  EXPECT_THAT(sandbox.read("run/report.html"), HasSubstr("1 of the 1 tested"));
  EXPECT_THAT(sandbox.read("run/report.html"), ::testing::Not(HasSubstr("What is new")));
}

TEST_F(Report, FiguresTakeTheSizeThatIsAskedFor) {
  run_small_experiment("run");
  ASSERT_EQ(
      sandbox.run("stiefel-report", {"run", "--figure-size", "8", "figure-1=5x3.5"}).exit_code, 0);
  EXPECT_THAT(sandbox.read("run/figures/figure-1.svg"), HasSubstr("viewBox=\"0 0 480 336\""));
  EXPECT_THAT(sandbox.read("run/figures/figure-1-sharp.svg"), HasSubstr("viewBox=\"0 0 768 "));
  for (const char* size : {"2.5", "0x3", "5x", "nan", "5x4x3", "figure-1=", "12cm"}) {
    expect_refusal("stiefel-report", {"run", "--figure-size", size}, "is no size");
  }
  expect_refusal("stiefel-report", {"run", "--figure-size", "figure-9=5"}, "no figure 'figure-9'");
  expect_refusal("stiefel-reproduce", {"--out", "out", "--figure-size", "figure-9=5"},
                 "no figure 'figure-9'");
}

TEST_F(Report, AHeightThatCannotWorkLosesNoResults) {
  expect_refusal("stiefel-reproduce",
                 {"--quick", "--only", "hermite-qr", "--figure-size", "3.3x2", "--out", "out"},
                 "height of at least");
  EXPECT_TRUE(sandbox.exists("out/hermite-qr/hermite_qr.csv"));
  EXPECT_FALSE(sandbox.exists("out/report.html"));
}

TEST_F(Report, Figure1FollowsThePapersCaptionAndNamesWhatWasRun) {
  run_small_experiment("run");
  ASSERT_EQ(sandbox.run("stiefel-report", {"run"}).exit_code, 0);
  const std::string figure = sandbox.read("run/figures/figure-1.svg");
  for (const char* part :
       {"4 random points on St(6,2)", "rgb(  0,   0, 255)", "rgb(255,   0,   0)"}) {
    EXPECT_THAT(figure, HasSubstr(part));
  }
  EXPECT_THAT(figure, ::testing::Not(HasSubstr("polar-light-cayley")));
  EXPECT_THAT(sandbox.read("run/report.html"),
              HasSubstr("error-bounds has n = 6; p = 2; points = 4."));
}

TEST_F(Report, OpensTheRunsOfTheFirstRelease) {
  std::filesystem::copy(testing::source_path("tests/stored-data/release-1.0/runs/hermite-qr"),
                        sandbox.path("run"));
  const harness::ProcessResult result = sandbox.run("stiefel-report", {"run"});
  ASSERT_EQ(result.exit_code, 0) << result.err;
  EXPECT_THAT(sandbox.read("run/report.html"), HasSubstr(">retired<"));
  EXPECT_TRUE(sandbox.exists("run/figures/figure-2.png"));
  EXPECT_FALSE(sandbox.exists("run/figures/figure-2-midpoint.png"));
}

TEST(Latex, EscapesTextAndKeepsFormulas) {
  harness::Table table({"a_b", "β"});
  table.add_row({"[$x^2$ & $\\input{f}$", 0.5});
  table.add_row({"‖H̃‖_F 5%", ""});
  EXPECT_EQ(to_latex(table, "two\nlines"), R"(% Needs \usepackage{booktabs}. two lines
\noindent{\begin{tabular}{@{}lr@{}}
\toprule
a\_b & $\beta$ \\
\midrule
{[}$x^2$ \& \$\textbackslash{}input\{f\}\$ & 0.5 \\
$\|$$\tilde{H}$$\|_F$ 5\% &  \\
\bottomrule
\end{tabular}}
)");
}

TEST_F(Report, FiguresNameTheIntervalThatWasRun) {
  ASSERT_EQ(
      sandbox
          .run("stiefel-hermite-qr", {"--n", "6", "--p", "2", "--interval", "0.5", "--out", "run"})
          .exit_code,
      0);
  ASSERT_EQ(sandbox.run("stiefel-report", {"run"}).exit_code, 0);
  EXPECT_THAT(sandbox.read("run/figures/figure-2.svg"), HasSubstr("(Q(0), Q(0.5))"));
}

TEST_F(Report, DrawsWhateverWasRun) {
  // Seed 1 on St(3,3) has its ends in different components, so that every method is undefined.
  const std::vector<std::string> runs = {
      "error-bounds --n 2 --p 1 --points 1 --charts riemann",
      "error-bounds --n 4 --p 2 --points 5 --radius 3 --charts cayley",
      "hermite-qr --n 5 --p 2 --steps 1 --charts qr",
      "hermite-qr --n 3 6 9 --p 3 --steps 3 --seed 1",
      "hermite-qr --n 3 --p 3 --steps 3 --seed 1",
      "hermite-ensemble --n 3 6 9 --p 3 --steps 2 --curves 1 --seed 1",
      "hermite-ensemble --n 3 --p 3 --steps 2 --curves 1 --seed 1"};
  for (const std::string& run : runs) {
    std::vector<std::string> words = harness::split(run, " ");
    const std::string program = "stiefel-" + words.front();
    words.erase(words.begin());
    words.insert(words.end(), {"--out", run});
    ASSERT_EQ(sandbox.run(program, words).exit_code, 0) << run;
    const harness::ProcessResult result = sandbox.run("stiefel-report", {run});
    EXPECT_EQ(result.exit_code, 0) << run << '\n' << result.err;
  }
  EXPECT_EQ(sandbox.table(runs[4] + "/hermite_qr.csv").where("method", "cayley").size(), 0);
}

TEST_F(Report, RefusesDamagedRunsAndWritesNothing) {
  expect_refusal("stiefel-report", {"absent"}, "cannot read the folder 'absent'");
  expect_refusal("stiefel-report", {"."}, "holds no results");
  run_small_experiment("run");
  sandbox.write("run/report.html", "mine");
  expect_refusal("stiefel-report", {"run"}, "stiefel did not write it");
  std::filesystem::remove(sandbox.path("run/report.html"));
  replace("run/claims.csv", "holds", "fine");
  expect_refusal("stiefel-report", {"run"}, "claims.csv:2: 'fine' is not a verdict");
  replace("run/error_bounds.csv", "0.375", "0.3?5");
  expect_refusal("stiefel-report", {"run"}, "error_bounds.csv:3: '0.3?5'");
  run_small_experiment("run");
  sandbox.write("run/error_bounds.csv",
                harness::split(sandbox.read("run/error_bounds.csv"), "\n")[0]);
  expect_refusal("stiefel-report", {"run"}, "error_bounds.csv: there are no rows");
  replace("run/manifest.json", "\"format_version\": 1", "\"format_version\": 2");
  expect_refusal("stiefel-report", {"run"}, "format version 2 is newer");
  EXPECT_FALSE(sandbox.exists("run/figures"));
  EXPECT_FALSE(sandbox.exists("run/report.html"));
}

TEST_F(Report, ReproduceChecksEveryConfigBeforeItStarts) {
  sandbox.write("configs/hermite-qr.ini", "n = 3\np = 4\n");
  expect_refusal("stiefel-reproduce", {"--configs", "configs", "--out", "out"},
                 "hermite-qr.ini: p = 4 is greater");
  expect_refusal("stiefel-reproduce", {"--configs", "absent", "--out", "out"}, "is not a folder");
  expect_refusal("stiefel-reproduce", {"--configs", ".", "--out", "out"}, "holds none of");
  expect_refusal("stiefel-reproduce", {"--configs", "configs", "--quick", "--out", "out"},
                 "not both");
  EXPECT_FALSE(sandbox.exists("out"));
}

TEST_F(Report, ReproduceRepeatsAnEarlierReproduction) {
  run_small_experiment("old/error-bounds");
  const harness::ProcessResult result = sandbox.run(
      "stiefel-reproduce", {"--configs", "old", "--only", "error-bounds", "--out", "new"});
  ASSERT_EQ(result.exit_code, 0) << result.err;
  EXPECT_THAT(result.out, HasSubstr("new/report.html"));
  EXPECT_EQ(sandbox.read("new/error-bounds/error_bounds.csv"),
            sandbox.read("old/error-bounds/error_bounds.csv"));
}

}  // namespace
}  // namespace stiefel::report
