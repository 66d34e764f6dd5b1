#include "studies/lbfgs.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace stiefel::experiments {
namespace {

TEST(Optimiser, ClimbsACurvedValleyAndStaysWhereItIsDefined) {
  const Objective rosenbrock{[](const Vector& x) {
    return x(1) < -0.5 ? NAN : -std::pow(1.0 - x(0), 2) - 100.0 * std::pow(x(1) - x(0) * x(0), 2);
  }};
  const Ascent ascent = maximise(rosenbrock, Vector{{-1.2, 1.0}}, 200);
  EXPECT_LE((ascent.argument - Vector::Ones(2)).norm(), 1e-6);
  EXPECT_LT(ascent.iterations, 200);
}

}  // namespace
}  // namespace stiefel::experiments
