#include <gtest/gtest.h>

#include <numbers>

#include "stiefel/geometry/exponential.hpp"
#include "studies/library/logarithm/trials.hpp"

namespace stiefel::experiments {

TEST(LogSuccess, TellsALongerGeodesicAndAWrongTangentFromTheLogarithm) {
  const Matrix from = identity_point(3, 1);
  const Matrix unit = Matrix::Identity(3, 3).col(1);
  const Matrix to = exponential(from, unit);
  const auto outcome = [&](double angle) {
    return std::string(judge_log({.tangent = angle * unit}, from, to, kEuclidean, 1.0).outcome());
  };
  EXPECT_EQ(outcome(1.0), "shortest-found");
  EXPECT_EQ(outcome(1.0 - 2 * std::numbers::pi), "longer");
  EXPECT_EQ(outcome(1.0 + 1e-8), "failed");
  EXPECT_STREQ(judge_log({}, from, to, kEuclidean, 1.0).outcome(), "failed");
}

TEST(LogSuccess, FindsTheShortWayRoundTheSphere) {
  Random random(0);
  const LogTrial trial = trial_on_geodesic(random, 5, 1, 1, 5.0, kEuclidean);
  EXPECT_NEAR(trial.length.value_or(0.0), 2 * std::numbers::pi - 5.0, 1e-12);
  EXPECT_TRUE(trial.is_shorter());
}

TEST(LogSuccess, NeverFailsOnTheEndPointsOfFigure2) {
  for (std::uint32_t seed = 0; seed < 200; ++seed) {
    for (const Index n : {80, 800}) {
      for (const LogTrial& trial : trials_on_curve(known_curve("qr", seed, n, 40))) {
        EXPECT_LE(trial.length.value_or(HUGE_VAL), trial.known_length) << seed << ", n = " << n;
        EXPECT_LT(trial.known_length, 1.1 * trial.length.value_or(0.0)) << "a check too loose";
      }
    }
  }
}

}  // namespace stiefel::experiments
