#include "geometry/log/local_solvers.hpp"
#include "lib/numerics.hpp"
#include "stiefel/geometry/exponential.hpp"

namespace stiefel::detail {
namespace {

TEST(Polygon, TightensOntoTheGeodesicFromADetour) {
  Random random(0);
  const Matrix anchor = identity_point(4, 2);
  for (const double beta : {0.5, 2.0}) {
    const Matrix tangent = random_tangent(random, anchor, 1.5, beta);
    const LogOptions options;
    Budget budget(options);
    const FrameProblem problem{exponential(anchor, tangent, beta), beta, 0.0, budget};
    const KnownCurve detour =
        curve_with_rotation(problem.target, testing::plane_rotations(2, {1.5}));
    EXPECT_GT(norm(anchor, detour.velocity(), beta), 1.55);
    const LogResult estimate = straighten(problem, detour, random);
    EXPECT_NEAR(estimate.length, 1.5, 5e-3);
    EXPECT_TRUE(testing::is_close(estimate.tangent, tangent, 2e-2));
  }
}

}  // namespace
}  // namespace stiefel::detail
