#include <gmock/gmock.h>

#include <numbers>

#include "lib/interpolation/curve.hpp"
#include "lib/interpolation/families.hpp"
#include "lib/numerics.hpp"

namespace stiefel {
namespace {

using namespace testing;
using ::testing::HasSubstr;

/// The line at half the angle, whose vector comes back negated after a whole turn.
Matrix half_angle_line(double angle) {
  return Vector{{std::cos(angle / 2), std::sin(angle / 2), 0.0}};
}

TEST(Samples, ShowASeamBetweenAnyNeighbours) {
  const auto warns_with_origin_at = [](double x) {
    const Family mode = [=](const Vector& t) {
      return half_angle_line(std::atan2(t[1] - 0.47, t[0] - x));
    };
    return has_remark(fit(samples_of(mode, grid_nodes(8, 8)), {.method = "projection"}).remarks(),
                      "seam");
  };
  EXPECT_TRUE(warns_with_origin_at(0.52));
  EXPECT_FALSE(warns_with_origin_at(1.5));
}

TEST(Samples, MayComeBackFlippedAfterAPeriod) {
  const double period = 2 * std::numbers::pi;
  const Family mode = [](const Vector& t) { return half_angle_line(t[0] + 0.2 * std::sin(t[0])); };
  for (const char* method : {"local", "projection"}) {
    const Model model = fit(samples_of(mode, period * even_nodes(25).head(24)),
                            {.method = method, .period = period});
    EXPECT_TRUE(has_remark(model.remarks(), "twisted"));
    for (const double t : {0.1, period - 0.1, -0.1, 3 * period + 0.1}) {
      const double error = subspace_error(mode(Vector{{t}}), model.point(t));
      EXPECT_LT(error, 1e-6) << method << " at " << t;
      EXPECT_LT(error, 10 * model.error_estimate(t)) << method << " at " << t;
      EXPECT_EQ(Model(model.state()).point(t), model.point(t));
    }
  }
}

TEST(Samples, AWholePeriodApartMustAgree) {
  const Family circle = [](const Vector& t) {
    return half_angle_line(4 * std::numbers::pi * t[0]);
  };
  const std::vector<Sample> samples = samples_of(circle, even_nodes(13));
  const Model model = fit(samples, {.alignment = Alignment::none, .period = 1.0});
  EXPECT_TRUE(has_remark(model.remarks(), "repeated"));
  EXPECT_TRUE(is_close(model.point(-2.03), circle(Vector{{-2.03}}), 1e-10));
  EXPECT_THROW(fit(samples, {.alignment = Alignment::none, .period = 0.75}), InvalidArgument);
}

TEST(Samples, AtOneParameterBothCountUnderSmoothing) {
  const Family arc = [](const Vector& t) { return half_angle_line(t[0]); };
  std::vector<Sample> samples = samples_of(arc, even_nodes(9));
  samples[4].point = half_angle_line(0.51);
  samples.emplace_back(0.5, half_angle_line(0.49));
  EXPECT_THROW(fit(samples), InvalidArgument);
  EXPECT_TRUE(is_close(fit(samples, {.smoothing = kAutomaticSmoothing}).point(0.5),
                       half_angle_line(0.5), 1e-6));
}

TEST(Samples, GetAFrameByTheirRankAndNotByTheirNumber) {
  Random random(1);
  const Matrix span = random_point(random, 200, 8);
  const Family small = turning_family(1);
  const auto has_frame = [&](double noise) {
    const Family curve = [&](const Vector& t) { return product(span, small(t)); };
    return fit(samples_of(curve, even_nodes(150), noise), {.method = "single"})
               .state()
               .arrays.at("bases")
               ->rows() < 200;
  };
  EXPECT_TRUE(has_frame(0.0));
  EXPECT_FALSE(has_frame(1e-4));
}

TEST(Samples, MayBeSnapshots) {
  Random random(3);
  const Matrix start = random.normal(12, 5) * Vector{{8.0, 4.0, 1.0, 0.5, 0.2}}.asDiagonal();
  const Matrix drift = random.normal(12, 5);
  const auto snapshots = [&](double t) { return Matrix(start + t * t * drift); };
  std::vector<Sample> samples;
  for (const double t : even_nodes(6)) {
    samples.emplace_back(t, snapshots(t));
  }
  const Model model = fit(samples, {.alignment = Alignment::procrustes, .rank = 2});
  const Svd truth = thin_svd(snapshots(0.3));
  EXPECT_EQ(model.recipe().quantity, Quantity::snapshots);
  EXPECT_LT(subspace_error(truth.left.leftCols(2), model.point(0.3)), 1e-12);
  EXPECT_TRUE(is_close(model.svd(Vector{{0.3}}).values, truth.values.head(2), 1e-11));
}

TEST(Samples, MayLackSomeDerivatives) {
  const SmoothCurve curve(5, 2);
  for (const std::string_view method : method_names()) {
    for (const Scheme scheme : {Scheme::hermite, Scheme::kriging}) {
      for (const std::size_t lacking : {0, 2, 4}) {
        std::vector<Sample> samples = curve.at({0.0, 0.2, 0.5, 0.6, 0.9});
        samples[lacking].derivative = Matrix();
        const Model model = fit(samples, {.method = std::string(method), .scheme = scheme});
        EXPECT_LT((model.derivative(0.2) - samples[1].derivative).norm(), 1e-8) << method;
        EXPECT_LT((model.point(0.4) - curve.at(0.4).point).norm(), 1e-3) << method;
        EXPECT_EQ(Model(model.state()).point(0.4), model.point(0.4)) << method;
      }
    }
  }
}

TEST(Samples, OfARotationGetNoAdviceToAlign) {
  const Family spin = [](const Vector& t) { return plane_rotations(3, {4 * t[0]}); };
  const Model model = fit(samples_of(spin, even_nodes(3)), {.alignment = Alignment::none});
  EXPECT_TRUE(has_remark(model.remarks(), "far_apart"));
  for (const Remark& remark : model.remarks()) {
    EXPECT_THAT(remark.text, ::testing::Not(HasSubstr("align")));
  }
}

TEST(Samples, PastTheLimitsAreRefusedAtOnce) {
  EXPECT_THROW(Fitter().add(Vector::Zero(kMostParameters + 1), half_angle_line(0.0)),
               InvalidArgument);
  EXPECT_THROW(require_fit_size(kMostScatteredSamples + 1, 2), InvalidArgument);
  EXPECT_THROW(require_fit_size(kMostSamplesOnLine + 1, 1), InvalidArgument);
  EXPECT_NO_THROW(require_fit_size(kMostScatteredSamples, kMostParameters));
}

}  // namespace
}  // namespace stiefel
