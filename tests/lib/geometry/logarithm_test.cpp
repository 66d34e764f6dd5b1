#include <numbers>

#include "lib/numerics.hpp"
#include "stiefel/stiefel.hpp"

namespace stiefel::testing {
namespace {

constexpr double kPi = std::numbers::pi;
const std::vector<double> kBetas{0.1, 0.5, 1.0, 2.0, 5.0};

/// Log, after checking what it says of itself.
LogResult checked_log(const Matrix& u, const Matrix& v, double beta,
                      const LogOptions& options = {}) {
  LogResult result = logarithm(u, v, beta, options);
  EXPECT_TRUE(is_close(exponential(u, result.tangent, beta), v, 1e-12));
  EXPECT_NEAR(result.length, norm(u, result.tangent, beta), 1e-12);
  EXPECT_LT(result.residual, 1e-12);
  EXPECT_LT(tangency_defect(u, result.tangent), 1e-13);
  return result;
}

}  // namespace

TEST(Logarithm, RecoversEveryTangentInsideTheInjectivityRadius) {
  Random random(20);
  for (const auto& [n, p] : kShapes) {
    for (const double beta : kBetas) {
      for (const double fraction : {0.01, 0.3, 0.95}) {
        SCOPED_TRACE(::testing::Message() << n << "×" << p << " β " << beta << " " << fraction);
        const Matrix u = random_point(random, n, p);
        const Matrix xi =
            random_tangent(random, u, fraction * injectivity_radius_bound(n, p, beta), beta);
        const LogResult result = checked_log(u, exponential(u, xi, beta), beta);
        EXPECT_TRUE(is_close(result.tangent, xi, 1e-11));
        EXPECT_TRUE(result.certified && result.within_injectivity_radius);
      }
    }
  }
}

TEST(Logarithm, OfEqualPointsIsExactlyZero) {
  Random random(21);
  for (const auto& [n, p] : kShapes) {
    const Matrix u = random_point(random, n, p);
    const LogResult result = logarithm(u, u, 0.7);
    EXPECT_EQ(result.tangent.norm(), 0.0);
    EXPECT_EQ(result.length, 0.0);
    EXPECT_TRUE(result.certified);
  }
}

// V − U is exact, and its tangent part is Log to first order.
TEST(Logarithm, KeepsRelativeAccuracyBetweenClosePoints) {
  Random random(22);
  for (const auto& [n, p] : kShapes) {
    for (const double beta : kBetas) {
      const Matrix u = random_point(random, n, p);
      const Matrix v = u + random_tangent(random, u, 1e-12);
      const Matrix expected = project_to_tangent(u, v - u);
      EXPECT_TRUE(is_close(logarithm(u, v, beta).tangent, expected, 1e-11 * expected.norm()));
      EXPECT_NEAR(distance(u, v, beta) / norm(u, expected, beta), 1.0, 1e-11);
    }
  }
}

TEST(Logarithm, TurnsTheBasisWithinOneSpan) {
  Random random(23);
  for (const Index n : {4, 5, 12}) {
    const Matrix u = random_point(random, n, 4);
    for (const double beta : {0.1, 0.5, 1.0}) {
      const Matrix v = times(u, plane_rotations(4, {2.5, -0.7}));
      EXPECT_TRUE(is_close(checked_log(u, v, beta).tangent,
                           times(u, plane_generators(4, {2.5, -0.7})), 1e-11));
    }
  }
}

// Turning costs √(2β)·θ, so for large β a loop through the normal space is shorter. Circling by
// the B of norm √(2πθ − θ²) is horizontal and turns the basis by θ.
TEST(Logarithm, LeavesTheSpanWhenThatIsShorter) {
  const double angle = 2.0;
  const Matrix u = identity_point(6, 2);
  const LogResult result = checked_log(u, times(u, plane_rotations(2, {angle})), 5.0);
  EXPECT_LT(result.length, std::sqrt(2 * (2 * kPi * angle - angle * angle)) + 1e-9);
  EXPECT_FALSE(result.certified);
}

TEST(Logarithm, HandlesANormalPartOfLowRank) {
  Random random(24);
  for (const double beta : kBetas) {
    for (const double size : {0.2, 2.0}) {
      const Matrix u = random_point(random, 20, 6);
      Matrix b = times(random.normal(20, 1), random.normal(1, 6));
      b -= times(u, times(u.transpose(), b));
      const Matrix xi = size * b.normalized() + 0.02 * times(u, skew_part(random.normal(6, 6)));
      EXPECT_TRUE(is_close(checked_log(u, exponential(u, xi, beta), beta).tangent, xi, 1e-10));
    }
  }
}

// A column must travel half a great circle, so under the Euclidean metric the distances are exact.
TEST(Logarithm, ReachesAFlippedColumnAndTheAntipode) {
  Random random(25);
  for (const auto& [n, p] : {std::pair<Index, Index>{2, 1}, {3, 2}, {4, 2}, {9, 4}, {9, 3}}) {
    const Matrix u = random_point(random, n, p);
    Matrix flipped = u;
    flipped.col(0) *= -1.0;
    EXPECT_NEAR(checked_log(u, flipped, 1.0).length, kPi, 1e-9);
    EXPECT_NEAR(checked_log(u, -u, 1.0).length, kPi * std::sqrt(p), 1e-9);
    for (const double beta : kBetas) {
      SCOPED_TRACE(::testing::Message() << n << "×" << p << " β " << beta);
      const LogResult result = checked_log(u, flipped, beta);
      EXPECT_LE(result.length, kPi + 1e-9);
      EXPECT_FALSE(result.certified);
      if (n >= 2 * p) {
        EXPECT_LE(checked_log(u, -u, beta).length, kPi * std::sqrt(p) + 1e-9);
      }
    }
  }
}

TEST(Logarithm, KnowsTheComponentsOfTheOrthogonalGroup) {
  Random random(26);
  const Matrix u = random_point(random, 4, 4);
  Matrix flipped = u;
  flipped.col(2) *= -1.0;
  EXPECT_EQ(domain_failure([&] { logarithm(u, flipped); }),
            DomainError::Reason::different_components);
  EXPECT_EQ(domain_failure([] { logarithm(Matrix::Ones(1, 1), -Matrix::Ones(1, 1)); }),
            DomainError::Reason::different_components);
  EXPECT_NEAR(checked_log(u, -u, 0.5).length, kPi * std::sqrt(2.0), 1e-12);
}

TEST(Logarithm, ReportsItsResidualOnTheOrthogonalGroup) {
  Random random(33);
  for (const Index n : {3, 8, 60}) {
    for (const double angle : {0.5, 2.0, 3.1}) {
      for (const double defect : {0.0, 1e-10}) {
        const Matrix u = random_point(random, n, n);
        Matrix xi = random_tangent(random, u);
        xi *= angle / spectral_norm(xi);
        const Matrix v = exponential(u, xi) + defect * random.normal(n, n).normalized();
        const LogResult log = logarithm(u, v);
        EXPECT_NEAR(log.residual, (exponential(u, log.tangent) - v).norm(), 1e-14 + 0.01 * defect)
            << n << " " << angle;
      }
    }
  }
}

TEST(Logarithm, IsSymmetricBetweenRandomPoints) {
  Random random(27);
  for (const auto& [n, p] : {std::pair<Index, Index>{3, 2}, {5, 2}, {6, 4}, {12, 3}}) {
    for (const double beta : kBetas) {
      const Matrix u = random_point(random, n, p);
      const Matrix v = random_point(random, n, p);
      const LogOptions thorough{.extra_starts = 6};
      EXPECT_NEAR(checked_log(u, v, beta, thorough).length,
                  checked_log(v, u, beta, thorough).length, 1e-9)
          << n << "×" << p << " β " << beta;
    }
  }
}

// The certificate's theorem, put to the test: a long geodesic that meets it has no shorter rival.
TEST(Logarithm, CertifiesLongGeodesicsOfSmallSpectralNorm) {
  Random random(28);
  for (const double beta : {0.5, 1.0, 2.0}) {
    const Matrix e = identity_point(30, 14);
    Matrix xi = random_tangent(random, e);
    Matrix weighted = xi;
    weighted.topRows(14) *= beta;
    xi *= 0.98 * certified_spectral_radius(beta) / spectral_norm(weighted);
    const LogResult result = checked_log(e, exponential(e, xi, beta), beta);
    EXPECT_TRUE(is_close(result.tangent, xi, 1e-10));
    EXPECT_TRUE(result.certified);
    EXPECT_EQ(result.within_injectivity_radius,
              result.length < injectivity_radius_bound(30, 14, beta));
  }
}

TEST(Logarithm, IsNotMisledByALongerGuess) {
  const Matrix u = identity_point(3, 1);
  const Matrix unit = Matrix::Identity(3, 3).col(1);
  EXPECT_NEAR(
      checked_log(u, exponential(u, 2.5 * unit), 1.0, {.guess = (2.5 - 2 * kPi) * unit}).length,
      2.5, 1e-12);
}

TEST(Logarithm, SaysWhenItRunsOutOfIterations) {
  Random random(29);
  const Matrix u = random_point(random, 8, 3);
  const Matrix v = random_point(random, 8, 3);
  EXPECT_THROW(logarithm(u, v, 1.0, {.max_iterations = 2}), ConvergenceError);
  EXPECT_THROW(logarithm(u, v, -1.0), InvalidArgument);
  EXPECT_THROW(logarithm(u, 1.001 * v), InvalidArgument);
}

// From the p×p iteration, through the edge of its reach, to the search in the frame.
TEST(Logarithm, HeedsACancellationScopeBesideItsTimeLimit) {
  const Matrix point = identity_point(5, 2);
  const CancellationScope scope([] { return true; });
  EXPECT_THROW(logarithm(point, point, kEuclidean, {.time_limit = 100.0}), Cancelled);
}

TEST(Logarithm, KeepsItsResidualAndItsDerivativeAtEverySpectralNorm) {
  Random random(31);
  for (const double beta : {1.0, 1.5}) {
    for (const double size : {0.3, 1.0, 1.6, 2.2, 2.8}) {
      SCOPED_TRACE(::testing::Message() << "β " << beta << " ‖ξ‖₂ " << size);
      const Matrix u = random_point(random, 40, 9);
      Matrix xi = random_tangent(random, u);
      xi *= size / spectral_norm(xi + (beta - 1.0) * times(u, times(u.transpose(), xi)));
      const Matrix v = exponential(u, xi, beta);
      const LogResult result = checked_log(u, v, beta);
      EXPECT_TRUE(is_close(result.tangent, xi, 1e-11));
      EXPECT_NEAR(result.residual, (exponential(u, result.tangent, beta) - v).norm(), 1e-13);

      const Matrix direction = random_tangent(random, u);
      const Matrix velocity = project_to_tangent(
          v, differentiate([&](double t) { return exponential(u, xi + t * direction, beta); }));
      EXPECT_TRUE(is_close(logarithm_derivative(u, v, velocity, beta), direction, 1e-9));
    }
  }
}

// The tangent space is so small that GMRES uses it up.
TEST(Logarithm, HasItsDerivativeOnTheSmallestRotationGroups) {
  Random random(32);
  for (int trial = 0; trial < 400; ++trial) {
    const Matrix u = random_point(random, 2 + trial % 2, 2 + trial % 2);
    const Matrix xi = random_tangent(random, u, 4.0 * random.uniform());
    const Matrix direction = random_tangent(random, u);
    const Matrix velocity = exponential_derivative(u, xi, direction, 0.3);
    EXPECT_TRUE(is_close(logarithm_derivative(u, exponential(u, xi, 0.3), velocity, 0.3), direction,
                         1e-12));
  }
}

TEST(Logarithm, HasNoDerivativeAtAConjugatePoint) {
  const Matrix u = identity_point(3, 1);
  const Matrix velocity = Vector::LinSpaced(3, 0.0, 2.0);
  EXPECT_EQ(domain_failure([&] { logarithm_derivative(u, -u, velocity); }),
            DomainError::Reason::conjugate_point);
}

}  // namespace stiefel::testing
