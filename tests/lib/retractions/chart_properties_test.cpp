#include <algorithm>
#include <string>

#include "lib/numerics.hpp"
#include "stiefel/retractions/invariants.hpp"
#include "stiefel/stiefel.hpp"

namespace stiefel::testing {

/// What every chart in the registry must satisfy.
class ChartProperty : public ::testing::TestWithParam<std::string> {
 protected:
  /// Calls check(chart, β) on every shape, at a random anchor.
  template <typename Check>
  void on_every_shape(const Check& check) {
    const std::vector<double> betas =
        type_.depends_on_beta ? std::vector{0.3, 0.5, 1.0, 2.0} : std::vector{1.0};
    for (const auto& [n, p] : kShapes) {
      for (const double beta : betas) {
        SCOPED_TRACE(::testing::Message() << "St(" << n << "," << p << "), β = " << beta);
        check(*type_.make(random_point(random_, n, p), beta), beta);
      }
    }
  }

  const ChartType& type_ = chart_type(GetParam());
  Random random_{30};
};

namespace {

std::vector<std::string> registered_names() {
  std::vector<std::string> names;
  for (const ChartType& type : chart_types()) {
    names.emplace_back(type.name);
  }
  return names;
}

}  // namespace

TEST_P(ChartProperty, HasTheInvariantsOfAChart) {
  on_every_shape([&](const Chart& chart, double beta) {
    const InvariantOptions options{
        .length = 1.4,
        .tolerance = 1e-12,
        .derivative_tolerance = 1e-8,
        .second_order_beta = type_.depends_on_beta ? beta : type_.second_order_beta};
    for (const Invariant& invariant : check_invariants(chart, options)) {
      EXPECT_TRUE(invariant.holds())
          << invariant.statement << ": " << invariant.error << invariant.exception;
    }
    EXPECT_GT(chart.margin(chart.retract(random_tangent(random_, chart.anchor(), 1.4))), 0.1);
  });
}

TEST_P(ChartProperty, StaysOnTheManifoldAlongLongTangents) {
  on_every_shape([&](const Chart& chart, double /*beta*/) {
    for (const double length : {3.0, 9.0, 20.0, 1e3, type_.name == "fourth-order" ? 9e3 : 1e6}) {
      const Matrix xi = random_tangent(random_, chart.anchor(), length);
      EXPECT_LT(orthonormality_defect(chart.retract(xi)), 1e-12) << length;
    }
  });
}

// Long tangents take another route through the code than short ones; across the switch the
// curve's increments must still be the integral of its slope.
TEST_P(ChartProperty, IsOneSmoothMapFromShortTangentsToLong) {
  const auto chart = type_.make(random_point(random_, 9, 4), 1.0);
  const Matrix unit = random_tangent(random_, chart->anchor());
  const double h = 0.02;
  Matrix integral = chart->anchor();
  for (int i = 0; i < 800; ++i) {
    for (const double node : {0.5 - std::sqrt(1.0 / 12), 0.5 + std::sqrt(1.0 / 12)}) {
      integral += 0.5 * h * chart->retract_derivative((i + node) * h * unit, unit);
    }
  }
  EXPECT_TRUE(is_close(integral, chart->retract(800 * h * unit), 1e-8));
}

TEST_P(ChartProperty, HasTheDerivativeOfFiniteDifferencesAlongLongTangents) {
  on_every_shape([&](const Chart& chart, double /*beta*/) {
    const Matrix delta = random_tangent(random_, chart.anchor());
    const Matrix xi = random_tangent(random_, chart.anchor(), 30.0);
    EXPECT_TRUE(is_close(chart.retract_derivative(xi, delta),
                         differentiate([&](double t) { return chart.retract(xi + t * delta); }),
                         1e-9));
  });
}

TEST_P(ChartProperty, HasDerivativesThatAreLinearAtAnyScale) {
  for (const Index p : {3, 7}) {
    const Matrix u = random_point(random_, 15, p);
    const auto chart = type_.make(u, 1.0);
    const Matrix delta = random_tangent(random_, u);
    const Matrix v = chart->retract(random_tangent(random_, u, 1.3));
    const Matrix velocity = random_tangent(random_, v);
    for (const double scale : {1e-305, 1e-165, 1e165, 1e307}) {
      for (const double length : {1.0, 30.0}) {
        const Matrix xi = random_tangent(random_, u, length);
        EXPECT_TRUE(is_close(chart->retract_derivative(xi, scale * delta) / scale,
                             chart->retract_derivative(xi, delta), 1e-13));
      }
      if (type_.follows_metric) {
        continue;
      }
      const Matrix expected = chart->inverse_derivative(v, velocity);
      EXPECT_TRUE(
          is_close(chart->inverse_derivative(v, scale * velocity) / scale, expected, 1e-12));
      EXPECT_TRUE(is_close(chart->locate(v, scale * velocity).slope / scale, expected, 1e-12));
    }
    for (const double scale : {1e165, 1e307}) {
      EXPECT_THROW(chart->retract_derivative(delta, scale * (delta + 1e-3 * u)), InvalidArgument);
      EXPECT_THROW(chart->inverse_derivative(v, scale * (velocity + 1e-3 * v)), InvalidArgument);
    }
  }
}

TEST_P(ChartProperty, InvertsTrulyOrThrowsAnywhereOnTheManifold) {
  for (const auto& [n, p] : {std::pair<Index, Index>{2, 1}, {3, 3}, {4, 2}, {6, 4}, {9, 3}}) {
    for (int sample = 0; sample < 12; ++sample) {
      const auto chart = type_.make(random_point(random_, n, p), 1.0);
      const Matrix v = random_point(random_, n, p);
      const double margin = chart->margin(v);
      Matrix xi;
      if (domain_failure([&] { xi = chart->inverse(v); })) {
        EXPECT_LT(margin, 10 * kDomainMargin);
      } else {
        EXPECT_TRUE(is_close(chart->retract(xi), v, 1e-12 / std::max(margin, 1e-3)));
      }
    }
  }
}

TEST_P(ChartProperty, RefusesBadArguments) {
  for (const Index p : {2, 7}) {
    const Matrix u = random_point(random_, 9, p);
    const auto chart = type_.make(u, 1.0);
    const Matrix xi = random_tangent(random_, u);
    Matrix not_a_number = xi;
    not_a_number(3, 1) = std::nan("");
    Matrix stretched = u;
    stretched.col(1) *= 1.0 + 1e-6;
    for (const Matrix& bad : {not_a_number, stretched, Matrix(u.leftCols(1)), Matrix()}) {
      EXPECT_THROW(chart->retract(bad), InvalidArgument);
      EXPECT_THROW(chart->inverse(bad), InvalidArgument);
      EXPECT_THROW(chart->margin(bad), InvalidArgument);
      EXPECT_THROW(chart->retract_derivative(xi, bad), InvalidArgument);
      EXPECT_THROW(chart->inverse_derivative(u, bad), InvalidArgument);
    }
    EXPECT_THROW(type_.make(stretched, 1.0), InvalidArgument);
    // Of rank one, so that not even U + ξ is well conditioned.
    const Matrix normal = random_.normal(9, 1);
    const Matrix thin =
        times(normal - times(u, times(u.transpose(), normal)), random_.normal(1, p));
    EXPECT_EQ(domain_failure([&] { chart->retract(1e200 * thin); }), DomainError::Reason::too_long);
  }
}

// A tall argument is checked in bands of rows, and here only one of them shows the fault.
TEST_P(ChartProperty, RefusesAFaultInAnyRowsOfATallTangent) {
  constexpr Index kRows = 25000;
  constexpr Index kColumns = 5;
  for (const Index row : {Index{0}, kRows / 2, kRows - kColumns}) {
    Matrix u = Matrix::Zero(kRows, kColumns);
    u.middleRows(row, kColumns).setIdentity();
    const auto chart = type_.make(u, 1.0);
    Matrix xi = random_tangent(random_, u);
    EXPECT_LT(orthonormality_defect(chart->retract(xi)), 1e-12);
    xi(row + kColumns - 1, kColumns - 1) += 1e-6;
    EXPECT_THROW(chart->retract(xi), InvalidArgument);
  }
}

INSTANTIATE_TEST_SUITE_P(Registry, ChartProperty, ::testing::ValuesIn(registered_names()),
                         [](const auto& test) {
                           std::string name = test.param;
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

}  // namespace stiefel::testing
