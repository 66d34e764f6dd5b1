#include "studies/library/accuracy/reference.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "studies/library/accuracy/accuracy.hpp"

namespace stiefel::accuracy {
namespace {

// A hundredth of the spacing of doubles at 1.
constexpr long double kBeyondDouble = 2e-18L;

Matrix two_by_two(double a, double b, double c, double d) {
  return (Matrix(2, 2) << a, b, c, d).finished();
}

void expect_rotation(const PreciseMatrix& r, long double angle, long double rate) {
  EXPECT_LT(std::abs(r(0, 0).real() - std::cos(angle)), kBeyondDouble);
  EXPECT_LT(std::abs(r(1, 0).real() - std::sin(angle)), kBeyondDouble);
  EXPECT_LT(std::abs(slope_of(r)(0, 0).real() + rate * std::sin(angle)), kBeyondDouble);
  EXPECT_LT(std::abs(slope_of(r)(1, 0).real() - rate * std::cos(angle)), kBeyondDouble);
}

TEST(Reference, MatrixFunctionsMatchClosedFormsBeyondDoublePrecision) {
  const Matrix turn = two_by_two(0, -1, 1, 0);
  const PreciseMatrix identity = PreciseMatrix::Identity(2, 2);
  for (const double t : {0.0, 0x1p-20, 0.75, 3.125}) {
    const long double x = t;
    const PreciseMatrix a = to_precise({t * turn, turn});
    expect_rotation(precise_exp(a), x, 1);
    expect_rotation(precise_cayley(a), 2 * std::atan(x), 2 / (1 + x * x));
    const PreciseMatrix stretched = (identity + a) * to_precise({two_by_two(2, 0, 0, 0.25)});
    expect_rotation(precise_polar(stretched), std::atan(x), 1 / (1 + x * x));
    expect_rotation(precise_qf(stretched), std::atan(x), 1 / (1 + x * x));
  }
}

TEST(Reference, EveryRetractionMatchesItsClosedFormOnTheCircle) {
  const long double t = 1.5L;
  const std::pair exact{t, 1.0L};
  const std::pair projected{std::atan(t), 1 / (1 + t * t)};
  const std::pair rational{2 * std::atan(t / 2), 1 / (1 + t * t / 4)};
  struct Case {
    const char* chart;
    std::pair<long double, long double> on_sphere;
    std::pair<long double, long double> on_group;
  };
  for (const Case& c : {Case{"polar-light", projected, exact},
                        {"polar-light-cayley", projected, rational},
                        {"cayley", rational, rational},
                        {"riemann", exact, exact},
                        {"polar", projected, projected},
                        {"qr", projected, projected},
                        {"quasi-geodesic", exact, exact}}) {
    SCOPED_TRACE(c.chart);
    for (const Index p : {1, 2}) {
      const Matrix turn = two_by_two(0, -1, 1, 0).leftCols(p);
      const PreciseTangent xi(Matrix::Identity(2, p), {1.5 * turn, turn});
      const auto [angle, rate] = p == 1 ? c.on_sphere : c.on_group;
      expect_rotation(precise_retraction(c.chart)(xi, 0.75L), angle, rate);
    }
  }
}

TEST(Reference, ARefusalOrNaNIsAFailedReading) {
  Readings readings;
  readings.take("a", "m", [] { return 1e-16; });
  readings.take("b", "m", [] { return std::nan(""); });
  readings.take("c", "m", [] { return chart_type("none").name.empty() ? 0.0 : 1.0; });
  ASSERT_EQ(readings.errors.size(), 3U);
  EXPECT_EQ(readings.errors.at({"a", "m"}).at(0), 1e-16);
  EXPECT_TRUE(std::isnan(readings.errors.at({"b", "m"}).at(0)));
  EXPECT_TRUE(std::isnan(readings.errors.at({"c", "m"}).at(0)));
}

}  // namespace
}  // namespace stiefel::accuracy
