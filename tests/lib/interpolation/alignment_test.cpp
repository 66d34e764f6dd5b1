#include "stiefel/interpolation/alignment.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "lib/interpolation/curve.hpp"
#include "stiefel/interpolation/interpolant.hpp"
#include "stiefel/interpolation/validation.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

void flip_column(Sample& sample, Index column) {
  sample.point.col(column) *= -1;
  sample.derivative.col(column) *= -1;
}

TEST(AlignSigns, FlipsDoNotChangeTheInterpolatedSubspace) {
  Random random(5);
  const std::vector<Sample> clean = testing::SmoothCurve(9, 4).at({0.6, -0.5, 0.0, 0.2});
  for (const ChartType& chart : chart_types()) {
    const auto interpolate = [&](std::vector<Sample> samples) {
      align_signs(samples);
      return Interpolant(make_chart(chart.name, samples[2].point), Scheme::hermite, samples)
          .point(0.4);
    };
    std::vector<Sample> flipped = clean;
    for (Sample& sample : flipped) {
      for (Index j = 0; j < 4; ++j) {
        if (random.uniform() < 0.5) {
          flip_column(sample, j);
        }
      }
    }
    EXPECT_LT(subspace_error(interpolate(clean), interpolate(flipped)), 1e-12) << chart.name;
  }
}

TEST(AlignSigns, RestoresTheOddSampleEvenIfItIsTheMiddleOne) {
  const std::vector<Sample> clean = testing::SmoothCurve(6, 3).at({0.0, 0.2, 0.4});
  std::vector<Sample> samples = clean;
  flip_column(samples[1], 2);
  EXPECT_THAT(align_signs(samples), ElementsAre(IsEmpty(), ElementsAre(2), IsEmpty()));
  EXPECT_TRUE(samples[1].point == clean[1].point && samples[1].derivative == clean[1].derivative);
}

TEST(AlignSigns, FollowsAColumnThatTurnsPastARightAngle) {
  std::vector<Sample> samples;
  for (const double angle : {2.0, -1.0, 0.0, -2.0, 1.0}) {
    samples.emplace_back(angle, Vector{{std::cos(angle), std::sin(angle)}});
  }
  EXPECT_THAT(align_signs(samples), ::testing::Each(IsEmpty()));
}

TEST(MatchingSigns, NeverLeaveAReflectionAndIgnoreTheGivenSignsInATie) {
  const Matrix reference = Matrix::Identity(4, 3);
  const Matrix swapped{{0, 1, 0}, {1, 0, 0}, {0, 0, 1}, {0, 0, 0}};
  Matrix reflected = reference;  // Its diagonal is positive.
  reflected.topRows(3).array() -= 2.0 / 3;
  for (const Matrix& point : {swapped, reflected}) {
    const Matrix aligned = point * matching_signs(reference, point).asDiagonal();
    EXPECT_EQ(determinant_sign(aligned.topRows(3)), 1);
    for (Index j = 0; j < 3; ++j) {
      Matrix flipped = point;
      flipped.col(j) *= -1;
      EXPECT_TRUE(flipped * matching_signs(reference, flipped).asDiagonal() == aligned);
    }
  }
  EXPECT_THAT(mixed_columns(reference, swapped), ElementsAre(0, 1));
  EXPECT_THAT(mixed_columns(reference, -reference), IsEmpty());
}

TEST(AlignProcrustes, UndoesAnyMovingRotationOfTheBasis) {
  Random random(6);
  const testing::SmoothCurve curve(8, 3);
  const Matrix anchor = curve.at(0.0).point;
  const auto aligned = [&](double t) {
    Sample sample = curve.at(t);
    align_procrustes(sample, anchor);
    return sample;
  };
  for (const double t : {0.0, 0.7}) {
    const Sample plain = curve.at(t);
    const Jet turn =
        exp_skew(Jet{skew_part(3 * t * random.normal(3, 3)), skew_part(random.normal(3, 3))});
    const Jet turned = Jet{plain.point, plain.derivative} * turn;
    Sample sample(t, turned.value, turned.slope);
    align_procrustes(sample, anchor);
    EXPECT_LT((sample.point - aligned(t).point).norm(), 1e-13);
    EXPECT_LT(skew_part(transposed_product(anchor, sample.point)).norm(), 1e-13);
    const Matrix difference = (aligned(t + 1e-5).point - aligned(t - 1e-5).point) / 2e-5;
    EXPECT_LT((sample.derivative - difference).norm(), 1e-8);
  }
}

TEST(AlignProcrustes, RefusesSpansAtRightAngles) {
  Sample sample(0.0, Vector{{1e-12, 1}});
  EXPECT_THROW(align_procrustes(sample, Vector{{1, 0}}), DomainError);
  EXPECT_THROW(align_procrustes(sample, Vector{{1, 0, 0}}), InvalidArgument);
}

}  // namespace
}  // namespace stiefel
