#include "studies/claims/claims.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "harness/maths.hpp"
#include "studies/claims/catalogue.hpp"

namespace stiefel::audit {
namespace {

Verdict verdict_on(const char* claim, Relation relation, std::initializer_list<double> values) {
  Check check({claim, "x", relation});
  for (const double value : values) {
    check.add(value, 2.0);
  }
  return check.verdict();
}

TEST(Claims, AllowRoundingAndNoMore) {
  using enum Relation;
  EXPECT_EQ(verdict_on("lemma-3.5", at_most, {1.0, 2.0 + 1e-9}), Verdict::holds);
  EXPECT_EQ(verdict_on("lemma-3.5", at_most, {1.0, 2.0 + 3e-9, 1.0}), Verdict::violated);
  EXPECT_EQ(verdict_on("lemma-3.5", at_most, {INFINITY}), Verdict::violated);
  EXPECT_EQ(verdict_on("sharp-radius", at_least, {9.0, 2.0}), Verdict::holds);
  EXPECT_EQ(verdict_on("sharp-radius", at_least, {9.0, 1.9}), Verdict::violated);
  EXPECT_EQ(verdict_on("sharp-radius", at_least, {9.0, -1.0}), Verdict::violated);
  EXPECT_EQ(verdict_on("lemma-3.4", equals, {2.0, 1.9}), Verdict::violated);
}

TEST(Claims, ATieDoesNotHideAViolation) {
  EXPECT_EQ(verdict_on("lemma-3.5", Relation::at_most, {2.0 + 1.9e-9, 2.0 + 2.1e-9}),
            Verdict::violated);
}

TEST(Claims, ErrataAndObservationsDiffer) {
  EXPECT_EQ(verdict_on("erratum-polar-factor", Relation::equals, {-2.0}), Verdict::differs);
  EXPECT_EQ(verdict_on("midpoint-anchor", Relation::at_most, {3.0}), Verdict::differs);
  EXPECT_EQ(verdict_on("sharp-cayley", Relation::at_most, {3.0}), Verdict::violated);
}

TEST(Claims, EveryFormulaInTheCatalogueCanBeTypeset) {
  for (const Claim& claim : claim_catalogue()) {
    for (const std::string_view text : {claim.statement, claim.headline}) {
      for (const harness::Passage& passage : harness::split_formulas(text)) {
        EXPECT_EQ(passage.text.find('$'), std::string_view::npos) << passage.text;
      }
    }
  }
}

TEST(Claims, NoSampleOrAFailedSolverIsInconclusive) {
  Check check({"theorem-3.6", "x"});
  check.add(5.0, std::nullopt);
  EXPECT_EQ(check.verdict(), Verdict::inconclusive);
  EXPECT_EQ(check.row()[4].text, "");
  check.add(1.0, 2.0);
  EXPECT_EQ(check.verdict(), Verdict::holds);
  check.add(std::nullopt, 2.0);
  EXPECT_EQ(check.verdict(), Verdict::inconclusive);
  check.add(3.0, 2.0);
  EXPECT_EQ(check.verdict(), Verdict::violated);
  EXPECT_EQ(verdict_on("lemma-3.5", Relation::at_most, {1.0, NAN}), Verdict::inconclusive);
}

TEST(Claims, TheRowShowsTheSampleWithTheLeastRoom) {
  Evidence evidence;
  evidence.judge({"theorem-3.6", "x"}, 5.0, 10.0);
  evidence.judge({"polar-h", "y"}, 1.0, 4.0);
  evidence.judge({"theorem-3.6", "x"}, 3.0, 4.0);
  const harness::Table table = Evidence(evidence).results({claims_schema()}).tables.at(kClaimsFile);
  ASSERT_EQ(table.size(), 2U);
  EXPECT_EQ(table.text(0, "claim"), "polar-h");
  EXPECT_EQ(table.number(1, "samples"), 2.0);
  EXPECT_EQ(table.number(1, "bound"), 4.0);
  EXPECT_EQ(table.number(1, "worst"), 3.0);
  EXPECT_EQ(table.number(1, "ratio"), 0.75);
  evidence.judge({"lemma-9", "x"}, 1.0, 1.0);
  EXPECT_THROW(std::move(evidence).results({claims_schema()}), std::logic_error);
}

}  // namespace
}  // namespace stiefel::audit
