#include "stiefel/retractions/invariants.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "geometry/arguments.hpp"
#include "linalg/checks.hpp"
#include "linalg/sums.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel {
namespace {

// With differences of fourth order, this balances h⁴ against rounding over h.
constexpr double kDifferenceStep = 1e-3;

/// Measures each invariant at one tangent ξ, with a unit tangent δ for the direction.
class InvariantTrial {
 public:
  InvariantTrial(const Chart& chart, Random& random, double length)
      : chart_(chart),
        u_(chart.anchor()),
        xi_(random_tangent(random, u_, length)),
        delta_(random_tangent(random, u_)),
        noise_(random.normal(u_.rows(), u_.cols()) / std::sqrt(static_cast<double>(u_.size()))) {}

  double anchor() const { return std::max(gap(retract(0.0 * u_), u_), gap(inverse(u_), 0.0 * u_)); }

  double on_manifold() const { return orthonormality_defect(retract(xi_)); }

  double first_order() const {
    return gap(slope_of([&](double t) { return retract(t * delta_); }), delta_);
  }

  /// The term in t² of R(tδ) − Exp(tδ); the longer step takes out the term in t⁴.
  double second_order(double beta) const {
    const auto even_part = [&](double t) -> Matrix {
      return (retract(t * delta_) - exponential(u_, t * delta_, beta) + retract(-t * delta_) -
              exponential(u_, -t * delta_, beta)) /
             (2.0 * t * t);
    };
    const double step = 5.0 * kDifferenceStep;
    return gap(4.0 * even_part(step), even_part(2.0 * step)) / 3.0;
  }

  double round_trip() const { return gap(inverse(retract(xi_)), xi_); }

  double tangent_coordinates() const { return tangency_defect(u_, inverse(retract(xi_))); }

  double retract_derivative() const {
    return gap(chart_.retract_derivative(xi_, delta_),
               slope_of([&](double t) { return retract(xi_ + t * delta_); }));
  }

  double inverse_derivative() const {
    const Matrix v = retract(xi_);
    const Matrix velocity = project_to_tangent(v, noise_);
    return gap(chart_.inverse_derivative(v, velocity),
               slope_of([&](double t) { return inverse(exponential(v, t * velocity)); }));
  }

  double margin() const {
    const double inside = chart_.margin(retract(xi_));
    return inside > 0.0 ? std::max(std::abs(chart_.margin(u_) - 1.0), inside - 1.0) : HUGE_VAL;
  }

  double locate() const {
    const Matrix v = retract(xi_);
    const Matrix velocity = project_to_tangent(v, noise_);
    const Location location = chart_.locate(v, velocity);
    return gap(location.coordinates, inverse(v)) +
           gap(location.slope, chart_.inverse_derivative(v, velocity)) +
           std::abs(location.margin - chart_.margin(v));
  }

 private:
  static double gap(const Matrix& a, const Matrix& b) {
    const bool fits = a.rows() == b.rows() && a.cols() == b.cols() && a.allFinite();
    return fits ? detail::frobenius(a - b) : HUGE_VAL;
  }

  static Matrix slope_of(const std::function<Matrix(double)>& curve) {
    const double h = kDifferenceStep;
    return (8.0 * (curve(h) - curve(-h)) - (curve(2.0 * h) - curve(-2.0 * h))) / (12.0 * h);
  }

  Matrix shaped(Matrix m, std::string_view what) const {
    detail::require_shape(m, u_.rows(), u_.cols(), what);
    return m;
  }

  Matrix retract(const Matrix& xi) const { return shaped(chart_.retract(xi), "R(ξ)"); }
  Matrix inverse(const Matrix& v) const { return shaped(chart_.inverse(v), "R⁻¹(V)"); }

  const Chart& chart_;
  const Matrix& u_;
  Matrix xi_, delta_, noise_;
};

void measure_invariant(Invariant& invariant, const std::function<double()>& measure) {
  try {
    const double error = measure();
    invariant.error = std::isnan(error) ? HUGE_VAL : std::max(invariant.error, error);
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    invariant.error = HUGE_VAL;
    invariant.exception = error.what();
  }
}

}  // namespace

std::vector<Invariant> check_invariants(const Chart& chart, const InvariantOptions& options) {
  if (!(options.length > 0.0 && std::isfinite(options.length) && options.tolerance >= 0.0 &&
        options.derivative_tolerance >= 0.0)) {
    throw InvalidArgument(
        "the invariants need a positive, finite length, and tolerances that are not negative");
  }
  detail::require_beta(options.second_order_beta.value_or(kEuclidean));
  Random random(options.seed);
  std::vector<InvariantTrial> trials;
  for (const double share : {1.0, 0.1, 1e-8, 0.0}) {
    trials.emplace_back(chart, random, share * options.length);
  }
  std::vector<Invariant> invariants;
  const auto check = [&](const char* name, const char* statement, double tolerance,
                         const std::function<double(const InvariantTrial&)>& measure) {
    invariants.push_back({.name = name, .statement = statement, .tolerance = tolerance});
    for (const InvariantTrial& trial : trials) {
      measure_invariant(invariants.back(), [&] { return measure(trial); });
    }
  };
  const double exact = options.tolerance;
  const double differenced = options.derivative_tolerance;
  check("anchor", "R(0) = U and R⁻¹(U) = 0", exact, &InvariantTrial::anchor);
  check("on_manifold", "R(ξ) is orthonormal", exact, &InvariantTrial::on_manifold);
  check("first_order", "R(tξ) leaves U with the velocity ξ", differenced,
        &InvariantTrial::first_order);
  if (const std::optional<double> beta = options.second_order_beta) {
    check("second_order", "R(tξ) = Exp(tξ) + O(t³)", differenced,
          [metric = *beta](const InvariantTrial& trial) { return trial.second_order(metric); });
  }
  check("round_trip", "R⁻¹(R(ξ)) = ξ", exact, &InvariantTrial::round_trip);
  check("tangent_coordinates", "R⁻¹(V) is tangent at U", exact,
        &InvariantTrial::tangent_coordinates);
  check("retract_derivative", "dR agrees with finite differences of R", differenced,
        &InvariantTrial::retract_derivative);
  check("inverse_derivative", "d(R⁻¹) agrees with finite differences of R⁻¹", differenced,
        &InvariantTrial::inverse_derivative);
  check("margin", "the margin is 1 at U, and positive and at most 1 inside the domain", exact,
        &InvariantTrial::margin);
  check("locate", "locate agrees with the inverse, its derivative and the margin", exact,
        &InvariantTrial::locate);
  return invariants;
}

}  // namespace stiefel
