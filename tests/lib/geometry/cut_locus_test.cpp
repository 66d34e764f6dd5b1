// Log where several geodesics compete: its bounds, its symmetry, and how to stop it.

#include <cmath>
#include <numbers>

#include "lib/numerics.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel {
namespace {

constexpr double kHalfTurn = std::numbers::pi;

Matrix with_flipped(Matrix point, Index columns) {
  point.leftCols(columns) *= -1.0;
  return point;
}

TEST(CutLocus, IsReachedFromEverySideOfAFlip) {
  Random random(1);
  for (const double beta : {0.1, 0.5, 1.0, 5.0}) {
    for (const Index flipped : {1, 2, 3}) {
      for (const double perturbation : {1e-2, 1e-6, 1e-8, 1e-14}) {
        const Matrix u = random_point(random, 7, 3);
        const Matrix exact = with_flipped(u, flipped);
        const Matrix v =
            exponential(exact, random_tangent(random, exact, perturbation, beta), beta);
        const LogResult log = logarithm(u, v, beta);
        EXPECT_TRUE(testing::is_close(exponential(u, log.tangent, beta), v, 1e-11));
        const auto paired = static_cast<double>(flipped - flipped % 2);
        const double known =
            kHalfTurn * std::sqrt(std::min(beta, 1.0) * paired + static_cast<double>(flipped % 2));
        EXPECT_LE(log.length, known + perturbation + 1e-9) << beta << " " << flipped;
      }
    }
  }
}

TEST(CutLocus, IsReachedVeryCloseToTheAntipodeOfManyColumns) {
  Random random(5);
  for (const double perturbation : {1e-9, 1e-10, 1e-11}) {
    const Matrix u = random_point(random, 14, 6);
    const Matrix v = exponential(-u, random_tangent(random, -u, perturbation));
    const LogResult log = logarithm(u, v);
    EXPECT_TRUE(testing::is_close(exponential(u, log.tangent), v, 1e-12));
    EXPECT_NEAR(log.length, kHalfTurn * std::sqrt(6.0), perturbation);
  }
}

// With one normal direction, loops cannot rotate every plane, so βA is large and descent is slow.
TEST(CutLocus, IsReachedWithOneNormalDirectionAtALargeBeta) {
  Random random(5);
  for (const Index flipped : {4, 5, 6}) {
    const Matrix u = random_point(random, 7, 6);
    const Matrix exact = with_flipped(u, flipped);
    const Matrix v = exponential(exact, random_tangent(random, exact, 0.05, 5.0), 5.0);
    EXPECT_TRUE(testing::is_close(exponential(u, logarithm(u, v, 5.0).tangent, 5.0), v, 1e-11));
  }
}

TEST(CutLocus, OfAnExactOddFlipIsFoundFromEveryPoint) {
  Random random(4);
  for (int sample = 0; sample < 150; ++sample) {
    const Matrix u = random_point(random, 6, 3);
    EXPECT_NEAR(distance(u, -u, kCanonical), kHalfTurn * std::sqrt(2.0), 1e-9);
  }
}

TEST(CutLocus, EndsTheSearchWhereTheBoundsMeet) {
  Random random(2);
  const Matrix u = random_point(random, 80, 40);
  const LogResult log = logarithm(u, -u);
  EXPECT_NEAR(log.length, kHalfTurn * std::sqrt(40.0), 1e-11);
  EXPECT_EQ(log.lower_bound, log.length);
  EXPECT_LT(log.iterations, 100);
}

TEST(CutLocus, ComesEarlyForSmallBeta) {
  for (const auto& [beta, t, known] : {std::tuple{0.25, 1.89, 2.564230}, {0.1, 1.7, 2.339245}}) {
    Matrix v(4, 2);
    v << std::cos(t) * Matrix::Identity(2, 2), std::sin(t) * Matrix::Identity(2, 2);
    EXPECT_LE(distance(identity_point(4, 2), v, beta), known);
  }
}

TEST(LowerBound, IsBelowEveryKnownCurveAndTheDistanceIsSymmetric) {
  Random random(3);
  for (const double beta : {0.1, 0.5, 1.0, 2.0, 5.0}) {
    for (int step = 1; step <= 8; ++step) {
      const double length = 0.7 * step;
      const Matrix u = random_point(random, 5, 3);
      const Matrix v = exponential(u, random_tangent(random, u, length, beta), beta);
      const LogResult log = logarithm(u, v, beta);
      const double bound = distance_lower_bound(u, v, beta);
      EXPECT_LE(bound, std::min(length, log.length) * (1 + 1e-10));
      EXPECT_GE(bound, std::min(1.0, std::sqrt(beta)) * (u - v).norm() * (1 - 1e-10));
      EXPECT_LE(log.lower_bound, log.length);
      EXPECT_NEAR(distance(v, u, beta), log.length, 1e-10);
    }
  }
}

TEST(Logarithm, StopsWhenAskedAndAtAnExtremeBeta) {
  Random random(4);
  const Matrix u = random_point(random, 12, 6);
  const Matrix v = random_point(random, 12, 6);
  EXPECT_THROW(logarithm(u, v, 5.0, {.time_limit = 0.0}), Cancelled);
  EXPECT_THROW(
      logarithm(u, v, 5.0, {.progress = [](const LogProgress& now) { return now.iterations < 9; }}),
      Cancelled);
  int iterations = 0;
  const auto count = [&](const LogProgress& now) { return (iterations = now.iterations) >= 0; };
  try {
    EXPECT_LT(logarithm(u, v, 1e8, {.progress = count}).residual, 1e-8);
  } catch (const ConvergenceError& error) {
    EXPECT_NE(std::string(error.what()).find("outside"), std::string::npos);
  }
  EXPECT_LT(iterations, 1000);
}

}  // namespace
}  // namespace stiefel
