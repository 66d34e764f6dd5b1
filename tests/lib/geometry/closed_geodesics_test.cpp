#include <numbers>

#include "lib/numerics.hpp"
#include "stiefel/stiefel.hpp"

namespace stiefel::testing {

TEST(ClosedGeodesics, TurnOnePlaneByAnyAngle) {
  constexpr double kPi = std::numbers::pi;
  Random random(8);
  for (const auto& [n, p] : {std::pair<Index, Index>{2, 1}, {7, 1}, {70, 1}, {2, 2}, {3, 3}}) {
    for (const double angle : {1e-120, 1e-12, 1e-4, 1.0, 2.0, 2.2, 3.0, kPi - 1e-3, kPi - 1e-6}) {
      SCOPED_TRACE(std::to_string(n) + "x" + std::to_string(p) + " " + std::to_string(angle));
      // Only at the identity do the entries resolve a tiny angle.
      const Matrix frame = angle < 0.1 ? Matrix::Identity(n, n) : random_point(random, n, n);
      const Matrix basis = angle < 0.1 ? Matrix::Identity(p, p) : random_point(random, p, p);
      const Matrix u = times(frame.leftCols(p), basis);
      const Matrix v = times(times(frame, plane_rotations(n, {angle}).leftCols(p)), basis);
      const Matrix xi = times(times(frame, plane_generators(n, {angle}).leftCols(p)), basis);
      EXPECT_TRUE(is_close(exponential(u, xi, 0.3), v, 1e-14));
      const LogResult log = logarithm(u, v, 0.3);
      const double condition = p == 1 ? std::max(1.0, 1.0 / (kPi - angle)) : 1.0;
      EXPECT_TRUE(is_close(log.tangent / angle, xi / angle, 1e-14 * condition));
      EXPECT_NEAR(log.length / angle, p == 1 ? 1.0 : std::sqrt(0.6), 1e-14);
    }
  }
}

}  // namespace stiefel::testing
