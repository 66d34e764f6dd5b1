#include "geometry/log/polygon.hpp"

#include "lib/numerics.hpp"
#include "stiefel/geometry/exponential.hpp"

namespace stiefel::detail {
namespace {

TEST(Polygon, TightensOntoTheGeodesicFromADetour) {
  Random random(0);
  const Matrix anchor = identity_point(4, 2);
  for (const double beta : {0.5, 2.0}) {
    const Matrix tangent = random_tangent(random, anchor, 1.5, beta);
    const Matrix target = exponential(anchor, tangent, beta);
    Polygon polygon(curve_with_rotation(target, testing::plane_rotations(2, {1.5})), target, beta,
                    random);
    EXPECT_GT(polygon.length(), 1.55);
    const LogOptions options;
    Budget budget(options);
    for (int level = 0; level < 3; ++level, polygon.refine()) {
      polygon.straighten(1e-9, budget);
    }
    polygon.straighten(1e-9, budget);
    EXPECT_NEAR(polygon.length(), 1.5, 5e-3);
    EXPECT_TRUE(testing::is_close(polygon.velocity(), tangent, 2e-2));
  }
}

}  // namespace
}  // namespace stiefel::detail
