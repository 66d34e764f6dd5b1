#include "stiefel/interpolation/interpolators.hpp"

#include <cmath>

#include "lib/numerics.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/qr.hpp"

namespace stiefel {
namespace {

using testing::is_close;

std::vector<InterpolatorType> two_point_methods() {
  std::vector<InterpolatorType> methods = {{"projection", projection_interpolant},
                                           {"rational", rational_interpolant}};
  for (const ChartType& type : chart_types()) {
    methods.push_back({"de-casteljau-" + std::string(type.name), [&](const HermiteData& data) {
                         return de_casteljau_interpolant(type, data);
                       }});
  }
  return methods;
}

/// The Q factor of a random quadratic.
struct QuadraticQr {
  QuadraticQr(Index n, Index p) {
    Random random(3);
    terms = {random_point(random, n, p), random.normal(n, p).normalized(),
             random.normal(n, p).normalized()};
  }
  Jet at(double t) const {
    return qr(Jet{terms[0] + t * terms[1] + t * t * terms[2], terms[1] + 2 * t * terms[2]}).q;
  }
  HermiteData data(double h) const {
    return {{at(-h / 2).value, at(h / 2).value}, {h * at(-h / 2).slope, h * at(h / 2).slope}};
  }
  std::array<Matrix, 3> terms;
};

TEST(Interpolators, MatchBothPointsAndDerivatives) {
  for (const auto& [n, p] : {std::pair(3, 1), {3, 3}, {5, 4}, {12, 3}}) {
    const HermiteData data = QuadraticQr(n, p).data(0.6);
    for (const auto& [name, make] : two_point_methods()) {
      const HermiteCurve curve = make(data);
      for (const int end : {0, 1}) {
        const double d = end == 0 ? 1e-4 : -1e-4;
        const Matrix slope = (4 * curve(end + d) - curve(end + 2 * d) - 3 * curve(end)) / (2 * d);
        EXPECT_TRUE(is_close(curve(end), data.points[end], 1e-11)) << name;
        EXPECT_TRUE(is_close(slope, data.derivatives[end], 1e-6)) << name;
      }
      EXPECT_LT(orthonormality_defect(curve(0.3)), 1e-13) << name;
    }
  }
}

TEST(Interpolators, HaveOrderFourAndStayExactAtTinySteps) {
  const QuadraticQr curve(9, 3);
  for (const InterpolatorType& method : two_point_methods()) {
    const auto error = [&](double h) {
      return (method.make(curve.data(h))(0.5) - curve.at(0).value).norm();
    };
    EXPECT_NEAR(std::log2(error(0.08) / error(0.04)), 4, 0.1) << method.name;
    for (const double h : {1e-4, 1e-9, 1e-15, 0.0}) {
      EXPECT_LT(error(h), 1e-12) << method.name << " at " << h;
    }
  }
}

TEST(Interpolators, DeCasteljauWithExpFollowsAGeodesic) {
  Random random(1);
  const Matrix u = random_point(random, 7, 3);
  const Matrix xi = random_tangent(random, u, 2.0);
  const auto chart = make_chart("riemann", u, kCanonical);
  const HermiteCurve curve = de_casteljau_interpolant(
      chart_type("riemann"), {{u, chart->retract(xi)}, {xi, chart->retract_derivative(xi, xi)}},
      kCanonical);
  EXPECT_TRUE(is_close(curve(0.3), exponential(u, 0.3 * xi, kCanonical), 1e-10));
}

TEST(Interpolators, RefuseBadDataAndParameters) {
  const HermiteData data = QuadraticQr(5, 2).data(0.5);
  for (const auto& [name, make] : two_point_methods()) {
    EXPECT_THROW(make(data)(1.5), InvalidArgument) << name;
    EXPECT_THROW(make(data)(NAN), InvalidArgument) << name;
    EXPECT_THROW(make({data.points, data.points}), InvalidArgument) << name;
    EXPECT_THROW(make({data.points, {}}), InvalidArgument) << name;
    EXPECT_THROW(make({{data.points[0], identity_point(6, 2)}, data.derivatives}), InvalidArgument);
    const Matrix eye = identity_point(3, 3);
    EXPECT_THROW(make({{eye, -eye}, {0 * eye, 0 * eye}}), DomainError) << name;
  }
}

}  // namespace
}  // namespace stiefel
