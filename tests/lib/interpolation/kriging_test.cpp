#include <gtest/gtest.h>

#include <array>
#include <numbers>

#include "interpolation/core/weights/kernel.hpp"
#include "interpolation/core/weights/kernel_rule.hpp"
#include "lib/interpolation/curve.hpp"
#include "lib/interpolation/families.hpp"
#include "lib/numerics.hpp"

namespace stiefel {
namespace {

using namespace testing;

constexpr std::array kKernels{KernelType::matern_1_2, KernelType::matern_3_2,
                              KernelType::matern_5_2, KernelType::matern_9_2,
                              KernelType::cauchy,     KernelType::gaussian};

detail::Stencil terms_of(const Matrix& nodes, bool with_slopes) {
  return detail::data_terms(std::vector<bool>(nodes.cols(), with_slopes), nodes.rows());
}

Vector weights_of(const detail::Stencil& stencil) {
  Vector weights(std::ssize(stencil));
  std::ranges::transform(stencil, weights.begin(), &detail::Term::weight);
  return weights;
}

TEST(Kernel, HasTheDerivativesOfFiniteDifferences) {
  for (const KernelType type : kKernels) {
    const std::string_view name = name_of(type);
    const detail::Kernel kernel(type, 3);
    EXPECT_DOUBLE_EQ(kernel.at(0.0), 1.0) << name;
    for (const int order : {0, 1}) {
      const double quotient = (kernel.at(0.7 + 1e-5, order) - kernel.at(0.7 - 1e-5, order)) / 2e-5;
      EXPECT_NEAR(kernel.at(0.7, order + 1), quotient, 1e-8) << name;
    }
  }
}

TEST(Kernel, IsTheFourierTransformOfItsSpectrum) {
  for (const KernelType type : kKernels) {
    const std::string_view name = name_of(type);
    const detail::Kernel kernel(type, 1);
    double transform = 0.0;
    double total = 0.0;
    for (int k = 0; k < 50'000; ++k) {
      const double frequency = 0.02 * (k + 0.5);
      total += std::exp(kernel.log_spectrum(frequency));
      transform += std::exp(kernel.log_spectrum(frequency)) * std::cos(0.8 * frequency);
    }
    EXPECT_NEAR(transform / total, kernel.at(0.64), 1e-3) << name;
  }
}

TEST(Kriging, HasTheWeightsOfTheBorderedSystem) {
  const Matrix positions = Random(1).uniform(2, 12);
  const Vector lengths{{0.4, 0.9}};
  const Vector place{{0.3, 0.6}};
  const auto matern = [&](const Vector& a, const Vector& b) {
    const double z = std::sqrt(5.0) * (a - b).cwiseQuotient(lengths).norm();
    return (1 + z + z * z / 3) * std::exp(-z);
  };
  Matrix system = Matrix::Ones(13, 13);
  Vector side = Vector::Ones(13);
  system(12, 12) = 0.0;
  for (Index i = 0; i < 12; ++i) {
    side[i] = matern(positions.col(i), place);
    for (Index j = 0; j < 12; ++j) {
      system(i, j) = matern(positions.col(i), positions.col(j)) + (i == j ? 1e-3 : 0.0);
    }
  }
  const detail::KernelRule rule({.scheme = Scheme::kriging,
                                 .kernel = KernelType::matern_5_2,
                                 .lengths = lengths,
                                 .nugget = 1e-3},
                                positions, terms_of(positions, false), Vector::Ones(2));
  EXPECT_TRUE(
      is_close(weights_of(rule(place, detail::kValue)), solve(system, side).topRows(12), 1e-10));
}

TEST(KernelRule, LeavesANodeOutAsARuleWithoutItDoes) {
  const Matrix positions = Random(2).uniform(2, 14);
  const Vector place{{0.45, 0.5}};
  for (const bool with_slopes : {false, true}) {
    for (const Scheme scheme : {Scheme::rbf, Scheme::kriging}) {
      const Recipe recipe{
          .scheme = scheme, .kernel = KernelType::matern_5_2, .lengths = Vector{{0.3, 0.5}}};
      const auto make = [&](const Matrix& nodes) {
        return detail::KernelRule(recipe, nodes, terms_of(nodes, with_slopes), Vector::Ones(2));
      };
      EXPECT_TRUE(is_close(weights_of(make(positions).without({13}, place)),
                           weights_of(make(positions.leftCols(13))(place, detail::kValue)), 1e-8));
    }
  }
}

TEST(Kriging, ServesEveryMethodAndGainsFromDerivatives) {
  const SmoothCurve curve(6, 2);
  const std::vector<Sample> with_slopes = curve.at({0.0, 0.3, 0.4, 0.8, 1.1, 1.5});
  std::vector<Sample> without = with_slopes;
  for (Sample& sample : without) {
    sample.derivative = Matrix();
  }
  for (const std::string_view method : method_names()) {
    const FitOptions options{.method = std::string(method), .scheme = Scheme::kriging};
    const Model plain = fit(without, options);
    const Model model = fit(with_slopes, options);
    EXPECT_EQ(model.recipe().scheme, Scheme::kriging);
    EXPECT_EQ(model.recipe().method, method);
    const double error = (plain.point(0.6) - curve.at(0.6).point).norm();
    EXPECT_LT(error, 1e-3) << method;
    EXPECT_LT((model.point(0.6) - curve.at(0.6).point).norm(), error / 3) << method;
    EXPECT_TRUE(is_close(model.point(0.4), with_slopes[2].point, 1e-12)) << method;
    EXPECT_TRUE(is_close(model.derivative(0.4), with_slopes[2].derivative, 1e-9)) << method;
    EXPECT_TRUE(is_close(plain.derivative(0.6),
                         differentiate([&](double s) { return plain.point(0.6 + s); }), 1e-5))
        << method;
    EXPECT_EQ(Model(model.state()).point(0.6), model.point(0.6)) << method;
  }
}

TEST(Kriging, ClosesACurve) {
  const Family loop = after(turning_family(3, 2), [](const Vector& t) {
    const double angle = 2 * std::numbers::pi * t[0];
    return Vector{{0.3 * std::cos(angle), 0.3 * std::sin(angle)}};
  });
  const Vector nodes = even_nodes(17);
  for (const std::string_view method : method_names()) {
    const Model model =
        fit(samples_of(loop, nodes.head(16)),
            {.method = std::string(method), .scheme = Scheme::kriging, .period = 1.0});
    EXPECT_LT(largest_error(model, loop, middles(nodes)), 1e-3) << method;
    EXPECT_TRUE(is_close(model.derivative(1 - 1e-7), model.derivative(1e-7), 1e-4)) << method;
  }
}

TEST(Kriging, AveragesNoiseOut) {
  const Family curve = turning_family(4);
  const Vector nodes = even_nodes(80);
  const double noise = 1e-3 * std::sqrt(13.0);  // St(8,2) has 13 dimensions.
  for (const std::string_view method : method_names()) {
    const Model model = fit(samples_of(curve, nodes, 1e-3), {.method = std::string(method),
                                                             .scheme = Scheme::kriging,
                                                             .smoothing = kAutomaticSmoothing});
    EXPECT_GT(model.recipe().nugget, 0.0) << method;
    EXPECT_LT(largest_error(model, curve, nodes.segment(10, 60)), 0.7 * noise) << method;
  }
}

TEST(Kriging, HasNoWeightsWithoutSamples) {
  EXPECT_THROW(SchemeWeights(Scheme::kriging, even_nodes(5)), InvalidArgument);
}

}  // namespace
}  // namespace stiefel
