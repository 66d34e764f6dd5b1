#include "stiefel/interpolation/fit.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "lib/interpolation/curve.hpp"
#include "lib/numerics.hpp"
#include "stiefel/interpolation/interpolant.hpp"

namespace stiefel {
namespace {

using testing::is_close;

Matrix turned_by(double degrees) {
  return testing::plane_rotations(3, {degrees * std::numbers::pi / 180});
}

std::vector<Sample> full_turn() {
  std::vector<Sample> samples;
  for (int degrees = 0; degrees <= 400; degrees += 40) {
    samples.emplace_back(degrees, turned_by(degrees));
  }
  return samples;
}

std::vector<Sample> smooth_samples(Index n) {
  return testing::SmoothCurve(n, 2).at({0.0, 0.1, 0.25, 0.3, 0.5, 0.65, 0.8});
}

TEST(Interpolant, RefusesACurveThatWrapsRoundItsChart) {
  for (const ChartType& type : chart_types()) {
    EXPECT_THROW(Interpolant(type.make(turned_by(200), kEuclidean), Scheme::spline, full_turn()),
                 DomainError)
        << type.name;
  }
}

TEST(Fit, FollowsAFullTurnExactly) {
  const Model model = fit(full_turn());
  EXPECT_TRUE(is_close(model.point(20), turned_by(20), 1e-13));
  EXPECT_LT(model.error_estimate(20), 1e-12);
}

TEST(Fit, InOneChartIsTheInterpolant) {
  const std::vector<Sample> samples = smooth_samples(7);
  const Interpolant curve(make_chart("polar-light", samples[2].point), Scheme::hermite, samples);
  const Model model = fit(samples, {.method = "single", .anchor_sample = 2});
  EXPECT_TRUE(is_close(model.point(0.4), curve.point(0.4), 1e-14));
}

TEST(Fit, HasTheDerivativeOfFiniteDifferencesWithEachMethodAndAlignment) {
  for (const std::string_view method : method_names()) {
    for (const Alignment alignment : {Alignment::signs, Alignment::procrustes}) {
      const Model model = fit(smooth_samples(6), {.method = std::string(method),
                                                  .charts = {chart_type("cayley")},
                                                  .alignment = alignment});
      const Matrix expected =
          testing::differentiate([&](double s) { return model.point(0.42 + s); });
      EXPECT_TRUE(is_close(model.derivative(0.42), expected, 1e-8)) << method;
      EXPECT_LT(subspace_error(model.point(0.42), testing::SmoothCurve(6, 2).at(0.42).point), 1e-4);
    }
  }
}

TEST(Fit, GivesTheSameOnEveryRouteAndForAnyThreadCount) {
  const auto point = [](Route route, int threads) {
    const testing::WithThreads scope(threads);
    return fit(smooth_samples(100), {.method = "projection", .route = route}).point(0.4);
  };
  EXPECT_TRUE(is_close(point(Route::frame, 1), point(Route::automatic, 1), 1e-12));
  EXPECT_EQ(point(Route::frame, 1), point(Route::frame, 3));
}

TEST(Fit, NamesTheSampleAtFaultAndCanBeCancelled) {
  std::vector<Sample> samples = smooth_samples(5);
  EXPECT_THROW(fit(samples, {.is_cancelled = [] { return true; }}), Cancelled);
  samples[4].point(0, 0) += 0.1;
  try {
    fit(samples, {.name_sample = [](Index i) { return "file " + std::to_string(i); }});
    ADD_FAILURE();
  } catch (const InvalidArgument& error) {
    EXPECT_EQ(error.sample(), 4);
    EXPECT_THAT(error.what(), ::testing::StartsWith("file 4"));
  }
}

TEST(Model, ComesBackFromItsStateAndProjectsAnOperator) {
  const Model model = fit(smooth_samples(150), {.method = "projection"});
  const Model again(model.state());
  EXPECT_EQ(again.point(0.4), model.point(0.4));
  const Matrix a = Random(3).normal(150, 150);
  const Matrix u = model.point(0.4);
  EXPECT_TRUE(is_close(again.project([&](MatrixView x) { return testing::times(a, x); })(0.4),
                       testing::times(u.transpose(), testing::times(a, u)), 1e-12));
}

TEST(Threads, ShareOneModel) {
  const testing::WithThreads scope(4);
  const Model model = fit(smooth_samples(6), {.method = "local", .charts = {chart_type("qr")}});
  std::vector<Evaluation> results(40);
  const auto place = [](Index k) { return Vector::Constant(1, 0.02 * static_cast<double>(k)); };
  parallel_for(40, [&](Index k) { results[k] = model.evaluate(place(k)); });
  for (Index k = 0; k < 40; ++k) {
    EXPECT_EQ(results[k].point, Model(model.state()).point(Vector(place(k))));
  }
}

}  // namespace
}  // namespace stiefel
