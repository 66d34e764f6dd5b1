#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>
#include <numbers>
#include <utility>

#include "stiefel/geometry/certificate.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/convergence/orders.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/audit/search/survey.hpp"
#include "studies/registry.hpp"

// The audit is handed wrong constants and wrong charts, and must say so.

namespace stiefel::audit {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;
using ::testing::IsSupersetOf;

constexpr Workload kSmallWorkload{
    .large = {3, 2}, .small = 3, .samples = 3, .starts = 2, .iterations = 100};

enum class Fault { overshoots, is_first_order, inverts_wrongly, gives_up };

/// A sound chart with one fault.
class FaultyChart : public Chart {
 public:
  FaultyChart(std::unique_ptr<Chart> sound, Fault fault)
      : Chart(sound->anchor()), sound_(std::move(sound)), fault_(fault) {}

  Matrix retract(MatrixView tangent) const override {
    if (fault_ == Fault::gives_up) {
      throw ConvergenceError("no answer");
    }
    const double bend = fault_ == Fault::is_first_order ? 1.0 + tangent.norm() : 1.0;
    return sound_->retract(bend * stretch() * tangent);
  }
  Matrix inverse(MatrixView point) const override {
    return sound_->inverse(point) * (fault_ == Fault::inverts_wrongly ? 1.0 + 1e-6 : 1.0);
  }
  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    return sound_->retract_derivative(stretch() * tangent, stretch() * direction);
  }
  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    return sound_->inverse_derivative(point, velocity) *
           (fault_ == Fault::inverts_wrongly ? 1.1 : 1.0);
  }
  double margin(MatrixView point) const override { return sound_->margin(point); }

 private:
  double stretch() const { return fault_ == Fault::overshoots ? 4.0 : 1.0; }

  std::unique_ptr<Chart> sound_;
  Fault fault_;
};

ChartType faulty_polar_light(Fault fault) {
  ChartType type = chart_type("polar-light");
  type.make = [fault, make = type.make](Matrix anchor, double beta) {
    return std::make_unique<FaultyChart>(make(std::move(anchor), beta), fault);
  };
  return type;
}

harness::Tables survey_of(const std::vector<Probe>& probes, const Workload& workload) {
  return survey(probes, workload, harness::Workers()).results(survey_schemas()).tables;
}

harness::Tables conditioning_of(const ChartType& type, const Workload& workload = kSmallWorkload) {
  std::vector<Probe> probes = chart_probes({&type, 1});
  for (const Probe& probe : inverse_probes({&type, 1})) {
    probes.push_back(probe);
  }
  return survey_of(probes, workload);
}

std::vector<std::string> violated_radii(const ChartType& type) {
  return harness::violated_claims(
      audit_neighbourhoods({&type, 1}, {kCanonical}, kSmallWorkload, harness::Workers()).tables);
}

std::vector<std::string> violated_orders(const ChartType& type) {
  const harness::Experiment& experiment = experiments::find_experiment("convergence");
  const harness::Config defaults(all_keys(experiment));
  const plugins::Plugins& none = plugins::Plugins::of(defaults);
  return harness::violated_claims(audit_orders({&type, 1}, none, kSmallWorkload, harness::Workers())
                                      .results(experiment.schemas)
                                      .tables);
}

TEST(AuditCanFail, ASoundChartPasses) {
  const ChartType& type = chart_type("polar-light");
  EXPECT_THAT(harness::violated_claims(conditioning_of(type)), IsEmpty());
  EXPECT_THAT(violated_radii(type), IsEmpty());
  EXPECT_THAT(violated_orders(type), IsEmpty());
}

TEST(AuditCanFail, OnlyTheSearchCatchesAConstantJustTooSmall) {
  ChartType type = chart_type("cayley");
  type.paper_bounds.lipschitz = 1.0606;
  EXPECT_THAT(harness::violated_claims(conditioning_of(type)), Contains("lemma-3.12"));
  Workload sampling = kSmallWorkload;
  sampling.starts = 0;
  EXPECT_THAT(harness::violated_claims(conditioning_of(type, sampling)),
              ::testing::Not(Contains("lemma-3.12")));
}

TEST(AuditCanFail, ARadiusTooLarge) {
  ChartType type = chart_type("polar-light");
  type.sharp_bounds.radius = 1.001 * std::numbers::pi / 2;
  type.paper_bounds.radius = type.sharp_bounds.radius;
  EXPECT_THAT(violated_radii(type), IsSupersetOf({"theorem-3.16", "sharp-radius"}));
}

TEST(AuditCanFail, ACertificateThatReachesTooFar) {
  const auto violated = [](double beta, double reach) {
    const auto stretched = [reach](const Matrix& tangent, double metric) {
      const Matrix anchor = identity_point(tangent.rows(), tangent.cols());
      const bool is_certified = certify_geodesic(anchor, tangent / reach, metric).certified;
      return is_certified ? norm(anchor, tangent, metric) : 0.0;
    };
    return harness::violated_claims(
        survey_of({certificate_probe(beta, stretched)},
                  {.large = {4, 2}, .small = 4, .samples = 1, .starts = 20, .iterations = 100}));
  };
  for (const double beta : {0.25, kCanonical}) {
    EXPECT_THAT(violated(beta, 1.0), IsEmpty());
    EXPECT_THAT(violated(beta, 1.2), Contains("certificate")) << beta;
  }
}

TEST(AuditCanFail, AChartOfSecondOrderThatClaimsTheFourth) {
  ChartType type = chart_type("fourth-order");
  EXPECT_THAT(harness::violated_claims(conditioning_of(type)), IsEmpty());
  type.make = chart_type("twisted-cayley").make;
  EXPECT_THAT(harness::violated_claims(conditioning_of(type)), Contains("fourth-order"));
  EXPECT_THAT(violated_orders(type), Contains("fourth-order"));
}

TEST(AuditCanFail, ARetractionThatOvershoots) {
  EXPECT_THAT(harness::violated_claims(conditioning_of(faulty_polar_light(Fault::overshoots))),
              IsSupersetOf({"lemma-3.5", "theorem-3.6", "sharp-lipschitz", "sharp-distance"}));
}

TEST(AuditCanFail, ARetractionOfTheFirstOrder) {
  EXPECT_THAT(violated_orders(faulty_polar_light(Fault::is_first_order)), Contains("second-order"));
}

TEST(AuditCanFail, AWrongInverse) {
  const ChartType type = faulty_polar_light(Fault::inverts_wrongly);
  EXPECT_THAT(violated_radii(type), Contains("theorem-3.16"));
  EXPECT_THAT(violated_orders(type), Contains("corollary-3.7"));
  EXPECT_THAT(harness::violated_claims(conditioning_of(type)), Contains("sharp-inverse"));
}

TEST(AuditCanFail, ATwistForAnotherMetric) {
  ChartType type = chart_type("twisted-cayley");
  type.make = [make = type.make](Matrix anchor, double beta) {
    return make(std::move(anchor), 1.001 * beta);
  };
  EXPECT_THAT(harness::violated_claims(conditioning_of(type)), Contains("twisted-order"));
}

TEST(AuditCanFail, AShortClimbCountsIfItBreaksTheInterpolationBound) {
  ChartType type = chart_type("polar-light");
  type.sharp_bounds.lipschitz = 0.8;
  Workload workload = kSmallWorkload;
  workload.samples = 0;
  EXPECT_THAT(harness::violated_claims(survey_of(interpolation_probes({&type, 1}), workload)),
              Contains("interpolation-bound"));
}

TEST(AuditCanFail, ASolverThatGivesUpIsInconclusive) {
  const harness::Table claims =
      conditioning_of(faulty_polar_light(Fault::gives_up)).at(kClaimsFile);
  EXPECT_EQ(claims.where("claim", "theorem-3.6").text(0, "verdict"), "inconclusive");
}

}  // namespace
}  // namespace stiefel::audit
