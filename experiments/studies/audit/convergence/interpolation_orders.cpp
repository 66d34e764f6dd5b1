#include <fmt/format.h>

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
#include "stiefel/retractions/error_bounds.hpp"
#include "studies/audit/convergence/orders.hpp"
#include "studies/audit/search/helices.hpp"
#include "studies/claims/catalogue.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/curves/undefined.hpp"

namespace stiefel::audit {
namespace {

/// The error is measured at t = 0, between nodes at ∓h/2 for each of these h.
constexpr std::array kNodeSpacings = {1.0, 0.5, 0.25, 0.125, 0.0625};

/// The anchor is no node, so that the chart is not an isometry where the error is measured.
constexpr double kAnchorTime = -0.7;

/// qf(U + tN₁ + t²N₂ + t³N₃), with each Nₖ random and of 2-norm ½, so of full rank for |t| ≤ 0.7.
class CubicCurve {
 public:
  CubicCurve(Shape shape, Random random) {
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

/// `as_printed` takes the data of the first node in place of the second's, as the paper does.
void audit_scheme(const ChartType& type, const NamedScheme& method, bool as_printed,
                  const CubicCurve& curve, const Trial& trial) {
  const std::shared_ptr<const Chart> chart = type.make(curve.at(kAnchorTime).point, kEuclidean);
  const Matrix truth = curve.at(0.0).point;
  const std::string claim = as_printed                                  ? "erratum-hermite-formula"
                            : !paper_claims(type.name).distance.empty() ? "corollary-3.7"
                                                                        : "";
  std::vector<double> errors;
  const auto measure = [&](double h, const Matrix& true_coordinates) {
    Sample second = curve.at(as_printed ? -0.5 * h : 0.5 * h);
    second.parameter(0) = 0.5 * h;
    const Matrix middle =
        Interpolant(chart, method.scheme, {curve.at(-0.5 * h), second}).coordinates(0.0);
    const double gap = (middle - true_coordinates).norm();
    const double error = errors.emplace_back(distance(truth, chart->retract(middle)));
    const Bound bound = distance_bound(type, gap);
    trial.add_row(kInterpolationErrorsFile, method.name,
                  {h, claim, gap, error, bound.paper, bound.sharp});

    // Both sides are divided by the error in the coordinates, so that they have order 1.
    const auto quantity = fmt::format("dist_E(F, F̃) / ‖X − X̃‖_F, {}, {}", method.name, type.name);
    for (const auto& [id, limit] : {std::pair(claim, bound.paper),
                                    std::pair(claim_about(type, "sharp-distance"), bound.sharp)}) {
      if (!as_printed && limit && std::max(error, *limit) >= kJudgedDistance) {
        trial.evidence.judge({id, quantity, Relation::at_most, kDistanceAllowance}, error / gap,
                             *limit / gap);
      }
    }
  };
  try {
    const Matrix true_coordinates = chart->inverse(truth);
    for (const double h : kNodeSpacings) {
      measure(h, true_coordinates);
    }
  } catch (const Error&) {
    errors.clear();
  }
  trial.add_order(method.name, fit_order(errors), claim, method.scheme == Scheme::linear ? 2 : 4);
}

/// A wrong derivative can cancel at the middle of an arc, so two more points are measured.
double error_on_arc(const InterpolatorType& type, const experiments::KnownCurve& curve,
                    double length) {
  const experiments::Arc arc{curve, 1.0 - 0.5 * length, length};
  const HermiteCurve interpolant = type.make(arc.data());
  double largest = 0.0;
  for (const double t : {0.25, 0.5, 0.75}) {
    largest = std::max(largest, (interpolant(t) - curve.point(arc.start + t * length)).norm());
  }
  return largest;
}

}  // namespace

void audit_interpolation(const ChartType& type, const Trial& trial) {
  const CubicCurve curve(trial.shape, trial.stream("curve"));
  for (const NamedScheme& method : kBoundedSchemes) {
    audit_scheme(type, method, false, curve, trial);
  }
  if (type.name == "cayley") {  // one chart shows the misprint
    audit_scheme(type, {"hermite-as-printed", Scheme::hermite}, true, curve, trial);
  }
}

void audit_curve_bound(const ChartType& type, const Trial& trial) {
  const auto [n, p] = trial.shape;
  if (!inverse_condition_bound(type, 0.0)) {
    return;
  }
  Random random = trial.stream("helix");
  Parameters parameters(random, Parameters::Use::sample);
  // K is n×n, so the curve stays in the first 3p rows, and the zeros below them are left out.
  const experiments::Helix helix = draw_helix({std::min(n, 3 * p), p}, parameters);
  for (const NamedScheme& method : kBoundedSchemes) {
    const Part part{
        "interpolation-bound",
        fmt::format("{} error on random helices, h from 1/16 to 1, {}", method.name, type.name),
        Relation::at_most, kDistanceAllowance};
    for (const double h : kNodeSpacings) {
      const std::optional<double> bound = helix.error_bound(type, method.scheme, h);
      std::optional<double> error;
      experiments::why_undefined(
          [&] { error = helix.interpolation_error(type, method.scheme, h); });
      trial.add_row(kCurveBoundsFile, method.name, {h, part.claim, error, bound});
      trial.evidence.judge(part, error,
                           std::max(bound, error) >= kJudgedDistance ? bound : std::nullopt);
    }
  }
}

void audit_interpolator(const InterpolatorType& type, bool is_plugin, const Trial& trial) {
  const auto seed =
      static_cast<std::uint32_t>(std::ldexp(trial.stream("interpolator").uniform(), 32));
  const auto curve = experiments::known_curve("qr", seed, trial.shape.n, trial.shape.p);
  // The arc is halved until the slope settles. On square matrices the curve can jump to the other
  // component, so an arc without an interpolant is halved too.
  std::vector<double> errors;
  for (int halvings = 0; halvings <= 7; ++halvings) {
    const double length = std::ldexp(0.25, -halvings);
    if (experiments::why_undefined([&] { errors.push_back(error_on_arc(type, curve, length)); })) {
      errors.clear();
    }
    if (errors.size() >= 3 && (fit_order(errors).settled || !fit_order(errors).order)) {
      break;
    }
  }
  trial.add_order(std::string(type.name), fit_order(errors), is_plugin ? "" : "interpolator-order",
                  4.0);
}

}  // namespace stiefel::audit
