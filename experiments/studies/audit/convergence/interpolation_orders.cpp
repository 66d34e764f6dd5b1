#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/interpolation/interpolant.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/qr.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/audit/convergence/orders.hpp"
#include "studies/audit/search/helices.hpp"
#include "studies/claims/catalogue.hpp"

namespace stiefel::audit {
namespace {

constexpr int kInterpolationHalvings = 4;

/// The anchor is no node, so that the chart is not an isometry where the error is measured.
constexpr double kAnchorTime = -0.7;

struct InterpolationMethod {
  const char* name;
  Scheme scheme;
  double order;
  bool as_printed;  ///< with the data of the first node in place of the second's
};

constexpr std::array<InterpolationMethod, 3> kInterpolationMethods{
    {{"linear", Scheme::linear, 2.0, false},
     {"hermite", Scheme::hermite, 4.0, false},
     {"hermite-as-printed", Scheme::hermite, 4.0, true}}};

/// qf(U + tN₁ + t²N₂ + t³N₃), with each Nₖ random and of 2-norm ½, so of full rank for |t| ≤ 0.7.
class CubicCurve {
 public:
  CubicCurve(Shape shape, Random& random) {
    terms_[0] = random_point(random, shape.n, shape.p);
    for (std::size_t k = 1; k < terms_.size(); ++k) {
      terms_[k] = random.normal(shape.n, shape.p);
      terms_[k] *= 0.5 / spectral_norm(terms_[k]);
    }
  }

  Sample at(double t) const {
    const auto& [c0, c1, c2, c3] = terms_;
    const Jet q = qr(Jet{c0 + t * (c1 + t * (c2 + t * c3)), c1 + t * (2.0 * c2 + 3.0 * t * c3)}).q;
    return {t, q.value, q.slope};
  }

 private:
  std::array<Matrix, 4> terms_;
};

/// At t = 0, between nodes at ∓h/2, for each h. Empty if a solver failed.
struct MidpointErrors {
  const ChartType* type = nullptr;
  const InterpolationMethod* method = nullptr;
  std::vector<double> coordinates;
  std::vector<double> distances;
};

MidpointErrors measure_midpoints(const ChartType& type, const InterpolationMethod& method,
                                 const CubicCurve& curve) {
  MidpointErrors errors{&type, &method};
  const std::shared_ptr<const Chart> chart = type.make(curve.at(kAnchorTime).point, kEuclidean);
  const Matrix truth = curve.at(0.0).point;
  try {
    const Matrix true_coordinates = chart->inverse(truth);
    for (int halving = 0; halving <= kInterpolationHalvings; ++halving) {
      const double half = std::ldexp(0.5, -halving);
      Sample second = curve.at(method.as_printed ? -half : half);
      second.parameter(0) = half;
      const Matrix coordinates =
          Interpolant(chart, method.scheme, {curve.at(-half), second}).coordinates(0.0);
      errors.coordinates.push_back((coordinates - true_coordinates).norm());
      errors.distances.push_back(distance(truth, chart->retract(coordinates)));
    }
  } catch (const Error&) {
    return {&type, &method};
  }
  return errors;
}

/// Both sides are divided by the error in the coordinates, so that they have order 1.
void judge_midpoint(const MidpointErrors& errors, std::size_t halving, const Bound& bound,
                    Claims& claims) {
  const double gap = errors.coordinates[halving];
  const double error = errors.distances[halving];
  const auto judge = [&](const std::string& claim, std::optional<double> limit) {
    if (limit && std::max(error, *limit) >= kJudgedDistance) {
      claims
          .check({claim,
                  std::string("dist_E(F, F̃) / ‖X − X̃‖_F, ") + errors.method->name + ", " +
                      std::string(errors.type->name),
                  Relation::at_most, kDistanceAllowance})
          .add(error / gap, *limit / gap);
    }
  };
  judge("corollary-3.7", bound.paper);
  judge(claim_about(*errors.type, "sharp-distance"), bound.sharp);
}

void record_midpoints(const MidpointErrors& errors, const Trial& trial, Claims& claims,
                      harness::Tables& tables) {
  const InterpolationMethod& method = *errors.method;
  const bool published = !paper_claims(errors.type->name).distance.empty();
  const std::string claim = method.as_printed ? "erratum-hermite-formula"
                            : published       ? "corollary-3.7"
                                              : "";
  for (std::size_t halving = 0; halving < errors.distances.size(); ++halving) {
    const Bound bound = distance_bound(*errors.type, errors.coordinates[halving]);
    tables.at(kInterpolationErrorsFile)
        .add_row({method.name, errors.type->name, trial.shape.n, trial.shape.p, trial.index,
                  std::ldexp(1.0, -static_cast<int>(halving)), claim, errors.coordinates[halving],
                  errors.distances[halving], bound.paper, bound.sharp});
    if (!method.as_printed) {
      judge_midpoint(errors, halving, bound, claims);
    }
  }
  // A failure counts as settled and has no order, which makes the claim inconclusive.
  const FittedOrder fit =
      errors.distances.empty() ? FittedOrder{std::nullopt, true} : fit_order(errors.distances);
  record_order(claim, method.name, errors.type->name, trial, fit, Relation::at_least, method.order,
               claims, tables);
}

}  // namespace

void audit_interpolation_orders(std::span<const ChartType> types, const Workload& workload,
                                const harness::Workers& workers, Claims& claims,
                                harness::Tables& tables) {
  const std::vector<Trial> trials = plan_trials(workload);
  const auto measured = workers.map("interpolants", trials.size(), [&](std::size_t k) {
    Random random = workload.stream("curve", trials[k].shape, trials[k].index);
    const CubicCurve curve(trials[k].shape, random);
    std::vector<MidpointErrors> all;
    for (const ChartType& type : types) {
      for (const InterpolationMethod& method : kInterpolationMethods) {
        if (!method.as_printed || type.name == "cayley") {  // one chart shows the misprint
          all.push_back(measure_midpoints(type, method, curve));
        }
      }
    }
    return all;
  });
  for (std::size_t k = 0; k < trials.size(); ++k) {
    for (const MidpointErrors& errors : measured[k]) {
      record_midpoints(errors, trials[k], claims, tables);
    }
  }
}

}  // namespace stiefel::audit
