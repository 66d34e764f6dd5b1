#include "stiefel/geometry/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lib/numerics.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

/// The tangent at E that tilts each column out of the span by its angle.
Matrix tilt_by(const Vector& angles, Index n) {
  Matrix tangent = Matrix::Zero(n, angles.size());
  tangent.bottomRows(n - angles.size()).diagonal() = angles;
  return tangent;
}

bool certifies_tilt(const Vector& angles, Index n) {
  return certify_geodesic(identity_point(n, angles.size()), tilt_by(angles, n), kCanonical)
      .certified;
}

/// For a tilt, K₂ is diagonal with these entries, and a 1 for each unused normal direction.
double cotangent_entry(double angle) {
  return angle / std::tan(angle) + std::pow(std::sin(angle), 2) / 6;
}

TEST(Certificate, EndsWhereTheTwoLeastCotangentsCancel) {
  for (int thousandths = 1650; thousandths < 2000; thousandths += 7) {
    const double angle = thousandths / 1000.0;
    EXPECT_EQ(certifies_tilt(Vector::Constant(6, angle), 12), cotangent_entry(angle) > 0) << angle;
    Vector angles = Vector::Constant(12, 1.0);
    angles(0) = angle;
    for (const Index n : {24, 30}) {
      EXPECT_EQ(certifies_tilt(angles, n), cotangent_entry(angle) + cotangent_entry(1.0) > 0);
    }
  }
}

TEST(Certificate, BoundsTheDistancePastItsEdge) {
  const double angle = 2.1;
  const GeodesicCertificate certificate =
      certify_geodesic(identity_point(4, 2), tilt_by(Vector::Constant(2, angle), 4), kCanonical);
  EXPECT_FALSE(certificate.certified);
  EXPECT_NEAR(certificate.lower_bound, std::sqrt(2 * angle * angle + 4 * cotangent_entry(angle)),
              1e-13);
  EXPECT_EQ(
      certify_geodesic(identity_point(4, 2), tilt_by(Vector::Constant(2, 4.0), 4)).lower_bound,
      0.0);
  EXPECT_THROW(certify_geodesic(identity_point(4, 2), identity_point(4, 2)), InvalidArgument);
}

// Two geodesics with the same ends check each other: the one that was drawn, and Log's.
TEST(Certificate, NeverExceedsAnotherGeodesicBetweenStructuredPairs) {
  Random random(1);
  int with_shorter_rival = 0;
  for (const double beta : {0.1, 0.3, 0.5, 0.6, 1.0}) {
    for (const auto& [n, p] : {std::pair<Index, Index>{4, 2}, {7, 2}, {5, 3}, {8, 3}}) {
      for (int sample = 0; sample < 12; ++sample) {
        const Matrix anchor = identity_point(n, p);
        Matrix tangent = Matrix::Zero(n, p);
        tangent.bottomRows(n - p).diagonal().head(1 + sample % 2).setConstant(1.6 + 0.12 * sample);
        tangent.topRows(p) = 0.4 * (sample % 3) * skew_part(random.normal(p, p));
        const GeodesicCertificate certificate = certify_geodesic(anchor, tangent, beta);
        const double shortest =
            logarithm(anchor, exponential(anchor, tangent, beta), beta, {.extra_starts = 4}).length;
        EXPECT_LE(certificate.lower_bound, shortest * (1 + 1e-9)) << beta << " " << sample;
        with_shorter_rival += shortest < 0.999 * norm(anchor, tangent, beta) ? 1 : 0;
      }
    }
  }
  EXPECT_GT(with_shorter_rival, 20);
}

TEST(InjectivityRadius, IsWhereTiltingTwoColumnsMeetsAConjugatePoint) {
  for (int hundredths = 35; hundredths <= 62; ++hundredths) {
    const double beta = hundredths / 100.0;
    const double t = injectivity_radius_bound(6, 3, beta) / std::numbers::sqrt2;
    EXPECT_NEAR(t / std::tan(t), -beta / (1 - beta), 1e-14) << beta;
  }
  EXPECT_NEAR(injectivity_radius_bound(4, 2, kCanonical) / std::numbers::pi, 0.91326189, 1e-8);
}

// Just past the radius, one of three geodesics has a shorter rival. Just before it, none has.
TEST(InjectivityRadius, IsAttained) {
  for (const double beta : {0.2, 0.4, 0.5, 0.6, 0.8, 1.5, 4.0}) {
    for (const Index n : {3, 4}) {
      const Matrix anchor = identity_point(n, 2);
      Matrix turn = Matrix::Zero(n, 2);
      turn.topRows(2) << 0, -1, 1, 0;
      Matrix one_column = Matrix::Zero(n, 2);
      one_column(2, 0) = 1;
      const Matrix both_columns = n == 4 ? tilt_by(Vector::Ones(2), n) : one_column;
      for (const double share : {0.99, 1.05}) {
        const double length = share * injectivity_radius_bound(n, 2, beta);
        double shortest = length;
        for (const Matrix& direction : {turn, one_column, both_columns}) {
          const Matrix end =
              exponential(anchor, length / norm(anchor, direction, beta) * direction, beta);
          shortest = std::min(shortest, logarithm(anchor, end, beta, {.extra_starts = 4}).length);
        }
        EXPECT_EQ(shortest<length*(1 - 1e-6), share> 1) << beta << " " << n;
      }
    }
  }
}

TEST(LowerBound, IsTheDistanceOfATiltAtEveryScale) {
  Random random(2);
  const Matrix frame = random_point(random, 100, 80);
  const Matrix u = frame.leftCols(40);
  for (const double beta : {0.1, 0.5, 1.0, 3.0}) {
    for (const double length : {1.001e-3, 3e-3, 0.1, 1.5}) {
      for (const Index moving : {1, 40}) {
        Matrix tangent = Matrix::Zero(100, 40);
        tangent.leftCols(moving) = frame.middleCols(40, moving);
        const Matrix v = exponential(u, length * tangent.normalized(), beta);
        EXPECT_NEAR(distance_lower_bound(u, v, beta), length, 1e-14) << beta << " " << moving;
      }
    }
  }
}

TEST(LogStages, AreNamedInTheResult) {
  Random random(3);
  const Matrix u = random_point(random, 12, 4);
  const auto stage_to = [&](const Matrix& from, const Matrix& to) {
    return stage_name(logarithm(from, to, kCanonical).stage);
  };
  EXPECT_EQ(stage_to(u, exponential(u, random_tangent(random, u, 0.5))), "blocks");
  const Matrix square = identity_point(4, 4);
  EXPECT_EQ(stage_to(square, exponential(square, random_tangent(random, square, 2.0))),
            "rotation_group");
  EXPECT_EQ(stage_to(identity_point(4, 2), -identity_point(4, 2)), "descent");
}

}  // namespace
}  // namespace stiefel
