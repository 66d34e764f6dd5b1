#include "linalg/krylov.hpp"

#include "lib/numerics.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel::detail {
namespace {

using testing::times;

TEST(Gmres, SolvesASylvesterEquationAndTellsItsResidual) {
  Random random(0);
  const Matrix a = plus_identity(random.normal(4, 4), 5.0);
  const Matrix b = random.normal(3, 3);
  const Matrix x = random.normal(4, 3);
  const MatrixMap map = [&](const Matrix& m) -> Matrix { return times(a, m) + times(m, b); };
  EXPECT_TRUE(testing::is_close(gmres(map, map(x), 1e-14, 12).solution, x, 1e-11));
  const GmresResult early = gmres(map, map(x), 1e-14, 3);
  EXPECT_NEAR(early.residual, (map(early.solution) - map(x)).norm() / map(x).norm(), 1e-12);
  EXPECT_GT(early.residual, 1e-6);
}

TEST(Gmres, LeavesWhatASingularMapCannotReach) {
  const MatrixMap map = [](const Matrix& m) -> Matrix { return Vector{{m(0), 0.0}}; };
  EXPECT_NEAR(gmres(map, Vector{{3.0, 4.0}}, 1e-14, 5).residual, 0.8, 1e-8);
}

TEST(Anderson, EndsALinearIterationThatWouldTakeThousandsOfSteps) {
  const Vector rates{{0.001, 0.3, 1.7}};
  const Vector fixed_point{{1.0, -2.0, 3.0}};
  Anderson anderson(4);
  Matrix x = Vector::Zero(3);
  for (int step = 0; step < 12; ++step) {
    x = anderson.next(x, rates.asDiagonal() * (fixed_point - x));
  }
  EXPECT_TRUE(testing::is_close(x, fixed_point, 1e-7));
}

}  // namespace
}  // namespace stiefel::detail
