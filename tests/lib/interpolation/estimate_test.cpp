#include <gtest/gtest.h>

#include "lib/interpolation/families.hpp"
#include "lib/numerics.hpp"

namespace stiefel {
namespace {

using namespace testing;

Model unaligned_fit(const Family& family, const Matrix& nodes, double noise = 0.0) {
  return fit(samples_of(family, nodes, noise), {.alignment = Alignment::none});
}

/// Nowhere 10 times too low, and at its largest not 30 times too high.
void expect_fair_estimates(const Model& model, const Family& truth, const Matrix& places) {
  double largest = 0.0;
  for (Index i = 0; i < places.rows(); ++i) {
    const Vector t = places.row(i).transpose();
    EXPECT_LT((model.point(t) - truth(t)).norm(), 10 * model.error_estimate(t) + 1e-11) << t;
    largest = std::max(largest, model.error_estimate(t));
  }
  EXPECT_LT(largest, 30 * largest_error(model, truth, places) + 1e-11);
}

TEST(Estimate, HoldsInTheGapOfANoisyRecord) {
  const Family curve =
      after(turning_family(1, 1, 3, 3), [](const Vector& t) { return Vector(t.array().sin()); });
  Vector nodes = Vector::LinSpaced(300, 0.0, 6.0);
  nodes.tail(150).array() += 1.5;
  expect_fair_estimates(unaligned_fit(curve, nodes, 1e-3), curve, Vector::LinSpaced(9, 3.1, 4.4));
}

TEST(Estimate, HoldsBesideACluster) {
  for (std::uint32_t seed = 0; seed < 5; ++seed) {
    Vector nodes = Random(seed).uniform(18, 1);
    nodes.head(9) = 0.4 + 1e-3 * nodes.head(9).array();
    const Family curve = turning_family(seed);
    expect_fair_estimates(unaligned_fit(curve, nodes), curve, middles(ascending(nodes)));
  }
}

TEST(Estimate, HoldsOnRoundedSamplesAtRandomPlaces) {
  for (std::uint32_t seed = 0; seed < 5; ++seed) {
    const Vector nodes = ascending(Random(seed).uniform(24, 1));
    const Family curve = turning_family(seed);
    const Model model = unaligned_fit(curve, nodes, 1e-6);
    expect_fair_estimates(model, curve, middles(nodes));
    EXPECT_LT(largest_error(model, curve, middles(nodes)), 1e-4);
  }
}

TEST(Estimate, HoldsWithAWeakParameter) {
  const Family field = after(turning_family(2, 2), [](const Vector& t) {
    return Vector{{0.4 * t[0], 1e-3 * t[1]}};
  });
  expect_fair_estimates(unaligned_fit(field, grid_nodes(4, 3)), field, Random(0).uniform(20, 2));
}

TEST(Estimate, CoversTheErrorOfASeparateSpan) {
  const Family curve = turning_family(3);
  const Vector nodes = Vector::LinSpaced(30, 0.0, 1.0);
  Recipe recipe{.method = "projection", .degree = 7};
  recipe.span = {{.method = "projection", .quantity = Quantity::projectors, .degree = 1}};
  const Model model = fit(samples_of(curve, nodes), {.recipe = recipe});
  EXPECT_GT(largest_error(model, curve, middles(nodes)), 1e-5);
  expect_fair_estimates(model, curve, middles(nodes));
}

TEST(Estimate, RisesAtAKink) {
  const Family curve = after(turning_family(3), [](const Vector& t) {
    return Vector(t.cwiseMin(t / 3 + Vector{{0.31}}));
  });
  const Vector nodes = even_nodes(40);
  const Model model = unaligned_fit(curve, nodes);
  expect_fair_estimates(model, curve, middles(nodes));
  EXPECT_GT(model.error_estimate(0.465), 100 * model.error_estimate(0.1));
}

TEST(Estimate, RisesWhereACurveSetsInNearAnEnd) {
  for (const Index count : {9, 17, 33}) {
    const double step = 1.0 / static_cast<double>(count - 1);
    const Family curve = after(turning_family(count, 2), [=](const Vector& t) {
      return Vector{{t[0], 0.3 * std::sqrt(std::max(t[0] - 1.4 * step, 0.0))}};
    });
    expect_fair_estimates(unaligned_fit(curve, even_nodes(count)), curve,
                          step * Vector::LinSpaced(8, 0.25, 3.75));
  }
}

TEST(Estimate, HoldsBetweenTheLinesOfAGrid) {
  for (std::uint32_t seed = 0; seed < 3; ++seed) {
    const Family field = after(turning_family(seed, 2), [](const Vector& t) {
      return Vector{{0.2 * std::tanh(20 * (t[0] - 0.6)), 0.02 * t[1]}};
    });
    expect_fair_estimates(unaligned_fit(field, grid_nodes(5, 5)), field,
                          Random(seed).uniform(20, 2));
  }
}

TEST(Estimate, RaisesNoFalseAlarm) {
  for (const Index count : {12, 16, 20, 30}) {
    const Model model = fit(samples_of(turning_family(4), even_nodes(count)));
    EXPECT_TRUE(std::ranges::none_of(model.remarks(), &Remark::is_warning));
    for (const double t : middles(even_nodes(count))) {
      EXPECT_TRUE(model.assess(Vector{{t}}).remarks.empty()) << count << " samples, t = " << t;
    }
  }
}

TEST(Estimate, DoesNotDependOnTheUnit) {
  const Family curve = turning_family(5);
  const double expected = unaligned_fit(curve, even_nodes(7)).error_estimate(0.3);
  for (const double unit : {1e-160, 1e160}) {
    const Family scaled = after(curve, [=](const Vector& t) { return Vector(t / unit); });
    EXPECT_NEAR(unaligned_fit(scaled, unit * even_nodes(7)).error_estimate(0.3 * unit) / expected,
                1.0, 1e-3);
  }
}

TEST(Estimate, NeverExceedsTheLargestPossibleError) {
  Random random(6);
  std::vector<Sample> samples;
  for (const double t : {0.0, 0.01, 0.02, 0.5, 0.51, 3.0}) {
    samples.emplace_back(t, random_point(random, 30, 2));
  }
  const Model model = fit(samples, {.alignment = Alignment::procrustes});
  for (const double t : Vector::LinSpaced(31, 0.0, 3.0).eval()) {
    EXPECT_LE(model.error_estimate(t), std::sqrt(2.0));
  }
  EXPECT_GT(model.error_estimate(1.7), 0.5);
}

TEST(Suggest, GoesIntoAHole) {
  const Matrix grid = grid_nodes(9, 9);
  const Vector centre{{0.625, 0.375}};
  std::vector<Sample> samples = samples_of(turning_family(7, 2), grid, 1e-4);
  std::erase_if(samples,
                [&](const Sample& sample) { return (sample.parameter - centre).norm() < 0.3; });
  const Model model = fit(samples, {.scheme = Scheme::rbf});
  const Suggestion best = model.suggest(1)[0];
  EXPECT_LT((best.parameter - centre).norm(), 0.25);
  EXPECT_EQ(best.error_estimate, model.error_estimate(best.parameter));
}

}  // namespace
}  // namespace stiefel
