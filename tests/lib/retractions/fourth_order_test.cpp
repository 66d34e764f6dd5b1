#include <cmath>
#include <numbers>

#include "lib/numerics.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel {
namespace {

constexpr double kFourthOrderBetas[] = {0.1, 0.5, 1.0, 3.0};

// The map commutes with rotations, which round the arguments differently.
TEST(FourthOrder, KeepsHalfItsDigitsOnALongTangentOrRefuses) {
  Random random(2);
  const Matrix turn = random_point(random, 4, 4);
  const auto retract = [](const Matrix& frame, double length) -> Matrix {
    const Matrix xi{{0, 1}, {-1, 0}, {0.6 * length, 0.8 * length}, {0, 0}};
    return frame.transpose() * make_chart("fourth-order", frame.leftCols(2))->retract(frame * xi);
  };
  EXPECT_LT((retract(turn, 9e3) - retract(Matrix::Identity(4, 4), 9e3)).norm(), 1e-7);
  EXPECT_THROW(retract(turn, 1e6), DomainError);
}

TEST(FourthOrder, LeavesAGapOfOrderFiveUnderEveryMetric) {
  Random random(1);
  for (const auto& [n, p] : {std::pair<Index, Index>{11, 4}, {5, 4}, {3, 2}}) {
    const Matrix anchor = random_point(random, n, p);
    const Matrix xi = random_tangent(random, anchor, 1.0);
    for (const double beta : kFourthOrderBetas) {
      const auto chart = make_chart("fourth-order", anchor, beta);
      const auto gap = [&](double t) {
        return (chart->retract(t * xi) - exponential(anchor, t * xi, beta)).norm();
      };
      EXPECT_NEAR(std::log2(gap(0.06) / gap(0.03)), 5.0, 0.05) << n << ", β = " << beta;
    }
  }
}

TEST(FourthOrder, IsExpWhereEitherBlockVanishes) {
  Random random(2);
  const Matrix anchor = identity_point(7, 3);
  for (const double beta : kFourthOrderBetas) {
    for (const Index first : {0, 3}) {
      Matrix xi = random_tangent(random, anchor, 2.0);
      xi.middleRows(first, first == 0 ? 3 : 4).setZero();
      EXPECT_TRUE(testing::is_close(make_chart("fourth-order", anchor, beta)->retract(xi),
                                    exponential(anchor, xi, beta), 1e-13));
    }
  }
}

// An angle past π/2 makes det V₁ negative, where polar-light has no inverse.
TEST(FourthOrder, InvertsAndDifferentiatesAtRepeatedZeroAndObtuseAngles) {
  Random random(3);
  const std::vector<std::vector<double>> cases{
      {0.9, 0.9, 0.9, 0.9}, {1.2, 1.2, 0, 0},
      {0, 0, 0, 0},         {1.2},
      {0.5, 0.5},           {std::numbers::pi / 2, 0.3, 0.3, 0},
      {2.2, 0.3, 0.3}};
  for (const double beta : {0.1, 0.5, 1.0}) {
    for (const std::vector<double>& angles : cases) {
      const auto normal = static_cast<Index>(angles.size());
      const Matrix anchor = identity_point(4 + normal, 4);
      const auto chart = make_chart("fourth-order", anchor, beta);
      for (const double turn : {0.0, 0.3}) {
        Matrix xi = Matrix::Zero(4 + normal, 4);
        xi.bottomRows(normal).diagonal() = Eigen::Map<const Vector>(angles.data(), normal);
        xi.topRows(4) = turn * skew_part(random.normal(4, 4)).normalized();
        const Matrix point = chart->retract(xi);
        EXPECT_TRUE(testing::is_close(chart->inverse(point), xi, 1e-12));
        const Matrix direction = random_tangent(random, anchor);
        const Matrix velocity = chart->retract_derivative(xi, direction);
        const double h = 1e-5;
        const Matrix difference =
            (chart->retract(xi + h * direction) - chart->retract(xi - h * direction)) / (2 * h);
        EXPECT_TRUE(testing::is_close(velocity, difference, 1e-8));
        EXPECT_TRUE(
            testing::is_close(chart->inverse_derivative(point, velocity), direction, 1e-11));
      }
    }
  }
}

TEST(FourthOrder, HasNoInverseWhereTwoAnglesAddUpToAHalfTurn) {
  const auto chart = make_chart("fourth-order", identity_point(4, 2));
  const auto tilted = [](double first, double second) {
    return Matrix{
        {std::cos(first), 0}, {0, std::cos(second)}, {std::sin(first), 0}, {0, std::sin(second)}};
  };
  EXPECT_NEAR(chart->margin(tilted(2.0, 1.0)), (std::cos(2.0) + std::cos(1.0)) / 2, 1e-14);
  EXPECT_THROW(chart->inverse(tilted(2.0, std::numbers::pi - 2.0)), DomainError);
}

}  // namespace
}  // namespace stiefel
