#include "stiefel/geometry/subspaces.hpp"

#include <cmath>
#include <numbers>

#include "lib/numerics.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel {
namespace {

TEST(Subspaces, FindTheAnglesThatTheyWereBuiltFrom) {
  Random random(3);
  const Vector angles{{0.0, 1e-9, 0.7, std::numbers::pi / 2 - 1e-6}};
  const Matrix both = random_point(random, 11, 8);
  const Matrix u = both.leftCols(4);
  const Matrix tangent = both.rightCols(4) * angles.asDiagonal();
  const Matrix v = u * angles.array().cos().matrix().asDiagonal() +
                   both.rightCols(4) * angles.array().sin().matrix().asDiagonal();
  const Matrix turned = testing::times(v, random_point(random, 4, 4));
  EXPECT_TRUE(testing::is_close(principal_angles(u, turned), angles, 1e-14));
  EXPECT_NEAR(subspace_distance(turned, u), angles.norm(), 1e-14);
  EXPECT_TRUE(testing::is_close(subspace_logarithm(u, turned), tangent, 1e-13));
  const Matrix spin = testing::times(u, testing::plane_generators(4, {0.3, 2.0}));
  EXPECT_TRUE(testing::is_close(subspace_exponential(u, tangent + spin), v, 1e-13));
}

TEST(Subspaces, ShareDimensionsIfTheyDoNotFitSideBySide) {
  Random random(4);
  const Matrix frame = random_point(random, 9, 9);
  const Matrix u = frame.leftCols(7);
  for (const auto& [small, large] : {std::pair{1e-9, 1e-8}, {1e-9, 1.0}, {0.5, 1.57}, {1.2, 1.3}}) {
    Matrix v = u;
    v.col(0) = std::cos(small) * u.col(0) + std::sin(small) * frame.col(7);
    v.col(1) = std::cos(large) * u.col(1) + std::sin(large) * frame.col(8);
    v = testing::times(v, random_point(random, 7, 7));
    const Vector angles{{0, 0, 0, 0, 0, small, large}};
    EXPECT_TRUE(testing::is_close(principal_angles(u, v), angles, 1e-14));
    EXPECT_NEAR(subspace_distance(u, v), angles.norm(), 1e-14);
  }
  EXPECT_EQ(subspace_distance(frame, random_point(random, 9, 9)), 0.0);
}

TEST(Subspaces, HaveADistanceButNoLogarithmAtARightAngle) {
  const Matrix u = Vector{{1, 0}};
  const Matrix v = Vector{{0, 1}};
  EXPECT_DOUBLE_EQ(subspace_distance(u, v), std::numbers::pi / 2);
  EXPECT_THROW(subspace_logarithm(u, v), DomainError);
  EXPECT_THROW(subspace_distance(u, 2 * v), InvalidArgument);
}

}  // namespace
}  // namespace stiefel
