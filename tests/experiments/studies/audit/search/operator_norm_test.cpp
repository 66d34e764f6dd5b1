#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/conditioning/probes.hpp"

namespace stiefel::audit {
namespace {

/// Calls `test` with every audited derivative that has an adjoint, at a random point of each shape.
void for_each_derivative(const std::function<void(const LinearMap&, Random&)>& test) {
  int count = 0;
  for (const auto& family : {polar_probes(), rotation_probes(), chart_probes(chart_types()),
                             inverse_probes(chart_types())}) {
    for (const Probe& probe : family) {
      for (const Shape manifold : {Shape{4, 1}, {3, 3}, {5, 4}, {7, 3}, {10, 6}}) {
        const std::optional<Shape> shape = probe.inputs.shape(manifold);
        const auto* derivative = std::get_if<Derivative>(&probe.quantity);
        if (derivative == nullptr || !shape) {
          continue;
        }
        SCOPED_TRACE(probe.name + " on " + std::to_string(shape->n) + "×" +
                     std::to_string(shape->p));
        Random random(1, count++);
        Parameters parameters(random, Parameters::Use::sample);
        const LinearMap map = (*derivative)(probe.inputs.draw(*shape, parameters).front());
        if (map.adjoint) {
          test(map, random);
        }
      }
    }
  }
  EXPECT_GT(count, 60);
}

TEST(OperatorNorm, EveryAdjointIsOne) {
  for_each_derivative([](const LinearMap& map, Random& random) {
    const Matrix v = map.project(random.normal(map.rows, map.columns));
    const Matrix image = map.apply(v);
    const Matrix w = random.normal(image.rows(), image.cols());
    const Matrix back = map.adjoint(w);
    const double scale = image.norm() * w.norm();
    EXPECT_NEAR(image.cwiseProduct(w).sum(), v.cwiseProduct(back).sum(), 1e-10 * scale);
    EXPECT_LE((map.project(back) - back).norm(), 1e-12 * back.norm());
    EXPECT_TRUE(has_sound_adjoint(map, v));
  });
}

TEST(OperatorNorm, LanczosAgreesWithTheDenseJacobian) {
  for_each_derivative([](const LinearMap& map, Random& random) {
    const OperatorNorm dense = dense_norm(map);
    const OperatorNorm lanczos = lanczos_norm(map, random.normal(map.rows, map.columns));
    EXPECT_NEAR(lanczos.value / dense.value, 1.0, 1e-9);
    EXPECT_NEAR(amplification(map, dense.direction) / dense.value, 1.0, 1e-11);
  });
}

TEST(OperatorNorm, LanczosSeparatesCloseValuesOnALargeSpace) {
  Matrix weights(40, 25);
  for (Index k = 0; k < weights.size(); ++k) {
    weights(k) = 3.0 - 1e-3 * static_cast<double>(k);
  }
  const MatrixMap scale = [&](const Matrix& v) { return Matrix(weights.cwiseProduct(v)); };
  const LinearMap map{40, 25, [](const Matrix& v) { return v; }, scale, scale};
  const OperatorNorm norm = lanczos_norm(map, Random(2).normal(40, 25));
  EXPECT_NEAR(norm.value, 3.0, 1e-12);
  EXPECT_NEAR(std::abs(norm.direction(0)), 1.0, 1e-9);
}

TEST(OperatorNorm, AmbientDerivativesAreThoseOfTheMatrixFunctions) {
  Random random(3);
  const Matrix a = skew_part(random.normal(3, 3));
  const Matrix v = random.normal(3, 3);
  // The integral of exp((1 − s)A) V exp(sA), by the midpoint rule.
  constexpr int kPanels = 400;
  Matrix integral = Matrix::Zero(3, 3);
  for (int k = 0; k < kPanels; ++k) {
    const double s = (k + 0.5) / kPanels;
    integral += exp_skew((1.0 - s) * a) * v * exp_skew(s * a) / kPanels;
  }
  const auto derivative = [probes = rotation_probes()](const std::string& name) {
    return std::get<Derivative>(std::ranges::find(probes, name, &Probe::name)->quantity);
  };
  const Matrix slope = derivative("exp-ambient")(a).apply(v);
  EXPECT_LE((slope - integral).norm(), 1e-4);
  EXPECT_LE((derivative("log-ambient")(exp_skew(a)).apply(slope) - v).norm(), 1e-12);
}

}  // namespace
}  // namespace stiefel::audit
