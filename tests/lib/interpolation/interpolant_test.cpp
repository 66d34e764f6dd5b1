#include "stiefel/interpolation/interpolant.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "lib/interpolation/curve.hpp"
#include "stiefel/interpolation/fit.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST(Interpolant, PassesThroughItsSamplesInEveryChart) {
  for (const auto& [n, p] : {std::pair{2, 1}, {7, 3}, {5, 4}, {3, 3}}) {
    const std::vector<Sample> samples = testing::SmoothCurve(n, p).at({0.5, -0.3, 0.1, 0.8});
    for (const ChartType& chart : chart_types()) {
      for (const Scheme scheme : schemes()) {
        SCOPED_TRACE(std::string(chart.name) + " " + std::string(scheme_name(scheme)));
        const Interpolant curve(make_chart(chart.name, samples[2].point), scheme, samples);
        for (const Sample& sample : samples) {
          EXPECT_LT((curve.point(sample.parameter) - sample.point).norm(), 1e-12);
        }
        EXPECT_LT(orthonormality_defect(curve.point(0.3)), 1e-13);
      }
    }
  }
}

TEST(Interpolant, ConvergesAtTheOrderOfItsScheme) {
  const testing::SmoothCurve truth(8, 3);
  for (const ChartType& chart : chart_types()) {
    for (const auto& [scheme, order] : {std::pair{Scheme::linear, 2},
                                        {Scheme::hermite, 4},
                                        {Scheme::spline, 4},
                                        {Scheme::polynomial, 5}}) {
      const auto error = [&, chosen = scheme](double h) {
        const Interpolant curve(make_chart(chart.name, truth.at(-0.4).point), chosen,
                                truth.at({-2 * h, -h, 0.0, 1.5 * h, 2 * h}));
        return (curve.point(0.6 * h) - truth.at(0.6 * h).point).norm();
      };
      EXPECT_NEAR(std::log2(error(0.04) / error(0.02)), order, 0.2)
          << chart.name << " " << scheme_name(scheme);
    }
  }
}

TEST(Interpolant, IsSlerpOnTheSphereInNormalCoordinates) {
  const auto on_circle = [](double angle) { return Vector{{std::cos(angle), std::sin(angle), 0}}; };
  const Interpolant curve(make_chart("riemann", on_circle(0)), Scheme::linear,
                          {{0.0, on_circle(0)}, {4.0, on_circle(2)}});
  EXPECT_LT((curve.point(1.0) - on_circle(0.5)).norm(), 1e-13);
  EXPECT_LT((curve.coordinates(1.0) - Vector{{0, 0.5, 0}}).norm(), 1e-13);
}

TEST(Interpolant, NamesTheSampleThatItCannotUse) {
  std::vector<Sample> samples = testing::SmoothCurve(6, 2).at({0.0, 0.1, 0.2});
  const auto build = [&](Scheme scheme) {
    return Interpolant(make_chart("polar-light", samples[0].point), scheme, samples);
  };
  samples[1].derivative = Matrix();
  EXPECT_THAT([&] { build(Scheme::hermite); },
              ThrowsMessage<InvalidArgument>(HasSubstr("sample 1")));
  samples[2].point.col(0) *= -1;
  EXPECT_THAT([&] { build(Scheme::linear); }, ThrowsMessage<DomainError>(HasSubstr("sample 2")));
}

Validation validate_in_one_chart(const std::vector<Sample>& samples, const char* chart,
                                 Alignment alignment, Index anchor) {
  Fitter fitter({.method = "single",
                 .charts = {chart_type(chart)},
                 .alignment = alignment,
                 .anchor_sample = anchor});
  for (const Sample& sample : samples) {
    fitter.add(sample.parameter, sample.point, {sample.derivative});
  }
  return fitter.validate().at(0).validation;
}

TEST(LeaveOneOut, EqualsInterpolatingWithoutTheSample) {
  for (const Alignment alignment : {Alignment::none, Alignment::procrustes}) {
    std::vector<Sample> samples = testing::SmoothCurve(7, 3).at({-0.6, -0.2, 0.1, 0.3, 0.9});
    const auto align = [&](std::vector<Sample>& all, const Matrix& anchor) {
      for (Sample& sample : all) {
        if (alignment == Alignment::procrustes) {
          align_procrustes(sample, anchor);
        }
      }
    };
    align(samples, Matrix(samples[2].point));
    const Validation validation = validate_in_one_chart(samples, "cayley", alignment, 2);
    double squares = 0;
    for (int i = 0; i < 5; ++i) {
      const Matrix anchor = samples[i == 2 ? 3 : 2].point;
      std::vector<Sample> rest = samples;
      align(rest, anchor);
      const Sample held = rest[i];
      rest.erase(rest.begin() + i);
      const Interpolant curve(make_chart("cayley", anchor), Scheme::hermite, rest);
      const double error = (curve.point(held.parameter) - held.point).norm();
      EXPECT_NEAR(validation.samples[i].error.value_or(NAN), error, 1e-12);
      EXPECT_EQ(validation.samples[i].extrapolated, i == 0 || i == 4);
      squares += i == 0 || i == 4 ? 0 : error * error;
    }
    EXPECT_NEAR(validation.rms_error.value_or(NAN), std::sqrt(squares / 3), 1e-12);
  }
}

TEST(LeaveOneOut, RecordsASampleOutsideTheDomain) {
  std::vector<Sample> samples = testing::SmoothCurve(6, 2).at({0.0, 0.1, 0.2, 0.3});
  samples[3].point.col(0) *= -1;
  samples[3].derivative.col(0) *= -1;
  const Validation validation = validate_in_one_chart(samples, "polar-light", Alignment::none, 1);
  EXPECT_FALSE(validation.rms_error);
  EXPECT_THAT(validation.failure, HasSubstr("sample 3"));
}

TEST(SubspaceError, IsTheSineOfTheAngle) {
  EXPECT_NEAR(subspace_error(Vector{{-1, 0}}, Vector{{std::cos(1e-9), std::sin(1e-9)}}), 1e-9,
              1e-20);
}

}  // namespace
}  // namespace stiefel
