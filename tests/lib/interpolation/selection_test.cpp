#include <gmock/gmock.h>

#include <Eigen/Geometry>

#include "interpolation/select/fold.hpp"
#include "interpolation/select/likelihood.hpp"
#include "lib/interpolation/families.hpp"
#include "lib/numerics.hpp"

namespace stiefel {
namespace {

using namespace testing;

Family over_three_decades(const Family& family) {
  return after(family, [](const Vector& t) { return Vector(t.array().log10() / 3); });
}

Matrix decades(const Matrix& shares) { return (shares * std::log(1e3)).array().exp(); }

TEST(Selection, DoesNotDependOnTheOrderOfSamplesOrOfParametersOrOnTheirUnits) {
  const Family field = over_three_decades(turning_family(1, 2));
  const Vector place{{20.0, 70.0}};
  for (const Matrix& shares : {Random(1).uniform(25, 2), grid_nodes(5, 5)}) {
    std::vector<Sample> samples = samples_of(field, decades(shares));
    const Model model = fit(samples);
    const auto changed = [](const Vector& t) { return Vector{{1e-7 * t[1], 3e5 * t[0]}}; };
    std::ranges::reverse(samples);
    for (Sample& sample : samples) {
      sample.parameter = changed(sample.parameter);
    }
    const Model other = fit(samples);
    EXPECT_THAT(model.recipe().logarithmic, ::testing::ElementsAre(true, true));
    EXPECT_TRUE(is_close(other.point(changed(place)), model.point(place), 1e-7));
    EXPECT_NEAR(other.error_estimate(changed(place)) / model.error_estimate(place), 1.0, 0.02);
  }
}

TEST(Selection, DoesNotDependOnRouteThreadsOrSaving) {
  // So few rows that the automatic route takes no frame.
  const Matrix span = [] {
    Random random(2);
    return random_point(random, 100, 8);
  }();
  const Family small = turning_family(2, 1, 8, 3);
  const std::vector<Sample> samples =
      samples_of([&](const Vector& t) { return product(span, small(t)); }, even_nodes(9));
  for (const char* method : {"auto", "single"}) {
    const auto fit_on = [&](Route route, int threads) {
      const WithThreads scope(threads);
      return fit(samples, {.method = method, .alignment = Alignment::procrustes, .route = route});
    };
    const Model framed = fit_on(Route::frame, 1);
    for (const Model& other :
         {fit_on(Route::automatic, 1), fit_on(Route::automatic, 3), Model(framed.state())}) {
      EXPECT_EQ(describe(other.recipe()), describe(framed.recipe()));
      EXPECT_TRUE(is_close(other.point(0.3), framed.point(0.3), 1e-11)) << method;
      EXPECT_NEAR(other.error_estimate(0.3) / framed.error_estimate(0.3), 1.0, 1e-3) << method;
    }
  }
}

TEST(Selection, TakesARecipeBackAndChoosesNothing) {
  const std::vector<Sample> noisy = samples_of(turning_family(3), Random(3).uniform(20, 1), 1e-4);
  const Model model = fit(noisy);
  EXPECT_EQ(fit(noisy, {.recipe = model.recipe()}).point(0.4), model.point(0.4));
  const std::vector<Sample> exact = samples_of(turning_family(4), even_nodes(20));
  EXPECT_NE(describe(fit(exact).recipe()), describe(model.recipe()));
  EXPECT_EQ(describe(fit(exact, {.recipe = model.recipe()}).recipe()), describe(model.recipe()));
  EXPECT_THROW(fit(noisy, {.scheme = Scheme::linear, .recipe = model.recipe()}), InvalidArgument);
  Recipe unfit = model.recipe();
  unfit.uses_derivatives = true;
  EXPECT_THROW(fit(noisy, {.recipe = unfit}), InvalidArgument);
}

TEST(Selection, SmoothsByTheSchemeThatIsNamed) {
  const Family curve = turning_family(5);
  const Vector nodes = even_nodes(60);
  const std::vector<Sample> samples = samples_of(curve, nodes, 1e-2);
  const double noise = largest_error(fit(samples, {.method = "single"}), curve, nodes);
  for (const Scheme scheme :
       {Scheme::linear, Scheme::spline, Scheme::polynomial, Scheme::rbf, Scheme::kriging}) {
    const Model model =
        fit(samples, {.method = "projection", .scheme = scheme, .smoothing = kAutomaticSmoothing});
    EXPECT_EQ(model.recipe().scheme, scheme);
    EXPECT_TRUE(model.recipe().smooths) << scheme_name(scheme);
    EXPECT_LT(largest_error(model, curve, nodes.segment(5, 50)), noise / 1.5)
        << scheme_name(scheme);
  }
}

TEST(Selection, KeepsWithinALimitOnSmoothing) {
  const std::vector<Sample> samples = samples_of(turning_family(5), even_nodes(40), 1e-2);
  for (const double limit : {0.01, 0.025}) {
    const Model model = fit(samples, {.method = "projection", .smoothing = limit});
    double squares = 0.0;
    for (const Sample& sample : samples) {
      squares += (model.point(sample.parameter) - sample.point).squaredNorm();
    }
    EXPECT_LE(std::sqrt(squares / 40), limit);
  }
}

TEST(Selection, UsesTheScaleThatIsNamed) {
  const std::vector<Sample> samples =
      samples_of(over_three_decades(turning_family(6)), decades(even_nodes(12)));
  const auto is_logarithmic = [&](const char* method, Scale scale) -> bool {
    return fit(samples, {.method = method, .scale = {scale}}).recipe().logarithmic.at(0);
  };
  EXPECT_TRUE(is_logarithmic("auto", Scale::automatic));
  EXPECT_FALSE(is_logarithmic("auto", Scale::linear));
  EXPECT_FALSE(is_logarithmic("single", Scale::automatic));
  EXPECT_TRUE(is_logarithmic("single", Scale::logarithmic));
  EXPECT_THROW(fit(samples_of(turning_family(6), even_nodes(5)), {.scale = {Scale::logarithmic}}),
               InvalidArgument);
  EXPECT_THROW(fit(samples, {.scale = {Scale::linear, Scale::linear}}), InvalidArgument);
}

TEST(Selection, TurnsARotationEvenlyUnderTheSchemeLinear) {
  const auto turned = [](double angle) { return plane_rotations(3, {angle}); };
  const Model model = fit({{0.0, turned(0.0)}, {1.0, turned(2.2)}, {2.0, turned(2.5)}},
                          {.scheme = Scheme::linear, .alignment = Alignment::none});
  EXPECT_TRUE(is_close(model.point(0.25), turned(0.55), 1e-11));
}

TEST(Selection, GivesAModelThatNeverRefusesAmongItsSamples) {
  Random random(7);
  std::vector<Sample> samples;
  samples.reserve(16);
  for (int i = 0; i < 16; ++i) {
    samples.emplace_back(Vector(random.uniform(3, 1)), random_point(random, 6, 2));
  }
  for (const Alignment alignment : {Alignment::none, Alignment::procrustes}) {
    const Model model = fit(samples, {.alignment = alignment});
    for (int i = 1; i < 16; ++i) {
      for (int j = 0; j < i; ++j) {
        const Evaluation result = model.evaluate((samples[i].parameter + samples[j].parameter) / 2);
        EXPECT_LT(orthonormality_defect(result.point), 1e-10);
        EXPECT_FALSE(result.assessment.remarks.empty());
      }
    }
  }
}

TEST(Selection, StaysAmongTheRotationsWhereTheSumIsAMirrorImage) {
  std::vector<Sample> samples;
  Matrix rotation = Matrix::Identity(3, 3);
  for (int i = 0; i < 12; ++i) {
    samples.emplace_back(i + 0.8 * (i % 2), rotation);
    rotation *= Eigen::AngleAxisd(2.0, Eigen::Vector3d::Unit(i % 3)).toRotationMatrix();
  }
  const Recipe cubic_of_auto{.method = "projection", .falls_back_to_nearest = true};
  const Model model = fit(samples, {.alignment = Alignment::none, .recipe = cubic_of_auto});
  const SchemeWeights weights(Scheme::spline, model.nodes());
  int mirrored = 0;
  for (const double t : Vector::LinSpaced(300, 0.0, 11.8)) {
    const Vector shares = weights.at(Vector{{t}}).values;
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    for (Index i = 0; i < shares.size(); ++i) {
      sum += shares[i] * samples[i].point;
    }
    if (determinant_sign(sum) > 0) {
      continue;
    }
    ++mirrored;
    // The nearest rotation R makes S = RᵀM symmetric, with only its smallest eigenvalue negative.
    const Matrix point = model.point(t);
    const Matrix stretch = point.transpose() * sum;
    const Vector values = symmetric_eigen(stretch).values;
    EXPECT_EQ(determinant_sign(point), 1);
    EXPECT_TRUE(is_close(stretch, stretch.transpose(), 1e-13));
    EXPECT_GT(values[0] + values[1], 0.0);
    EXPECT_TRUE(is_close(model.derivative(t),
                         (model.point(t + 1e-6) - model.point(t - 1e-6)) / 2e-6, 1e-6));
  }
  EXPECT_GT(mirrored, 50);
}

TEST(Selection, AvoidsWeightsThatPartOfAGapWouldRefuse) {
  const Vector places = Vector::LinSpaced(41, 0.0, 1.0);
  for (std::uint32_t seed = 0; seed < 12; ++seed) {
    Vector nodes{{0.0, 0.48, 0.55, 0.65, 0.65, 0.65, 1.0}};
    nodes.segment(3, 3) += 3e-4 * Random(seed).uniform(3, 1);
    const Family curve = turning_family(seed);
    EXPECT_LT(largest_error(fit(samples_of(curve, nodes)), curve, places), 0.01) << seed;
  }
}

detail::Dataset dataset_of(const std::vector<Sample>& samples) {
  detail::Dataset data{sample_nodes(samples)};
  data.rows = samples[0].point.rows();
  data.columns = samples[0].point.cols();
  for (const Sample& sample : samples) {
    data.used.push_back(std::ssize(data.bases));
    data.bases.push_back({sample.point});
  }
  return data;
}

TEST(Fold, PredictsAsAFitWithoutTheSampleDoes) {
  std::vector<Sample> samples = samples_of(turning_family(8), even_nodes(14));
  const detail::Dataset data = dataset_of(samples);
  const Vector place = samples[5].parameter;
  samples.erase(samples.begin() + 5);
  for (const Scheme scheme : {Scheme::spline, Scheme::polynomial, Scheme::rbf, Scheme::kriging}) {
    const Recipe recipe{.method = "projection",
                        .quantity = Quantity::entries,
                        .scheme = scheme,
                        .kernel = KernelType::matern_3_2,
                        .lengths = Vector{{0.5}}};
    const detail::Curve curve(data, recipe);
    EXPECT_TRUE(is_close(
        detail::predict_left_out(curve, 5),
        fit(samples, {.alignment = Alignment::none, .recipe = recipe}).point(place), 1e-11))
        << scheme_name(scheme);
  }
}

TEST(Likelihood, FindsTheNoiseAndTheWeakParameter) {
  const Family field = after(turning_family(9, 2), [](const Vector& t) {
    return Vector{{t[0], 0.05 * t[1]}};
  });
  for (const double noise : {1e-5, 1e-3}) {
    const detail::Dataset data = dataset_of(samples_of(field, Random(9).uniform(70, 2), noise));
    const detail::GaussianProcess process =
        detail::likeliest_process(data, Quantity::entries, {false, false});
    EXPECT_NEAR(process.noise / (noise * std::sqrt(13.0)), 1.0, 0.5);  // St(8,2) has 13 dimensions.
    EXPECT_GT(process.lengths[1], 8 * process.lengths[0]);
  }
}

}  // namespace
}  // namespace stiefel
