#include "plugins/guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <future>
#include <memory>
#include <mutex>
#include <new>

#include "harness/errors.hpp"
#include "plugins/failure.hpp"
#include "plugins/stalls.hpp"
#include "stiefel/linalg/decompositions.hpp"

namespace stiefel::plugins {
namespace {

/// Far above the rounding of a sound inverse, and far below the residual of a wrong one.
constexpr double kInverseTolerance = 1e-6;

/// Relative; it leaves room for differences of a retraction that has only ten digits.
constexpr double kSlopeTolerance = 1e-4;

std::mutex failures_mutex;
FailureLog failures;

template <typename... Types>
bool is_any_of(const std::exception& error) {
  return ((dynamic_cast<const Types*>(&error) != nullptr) || ...);
}

/// A Failure that is in the log already.
class LoggedFailure : public Failure {
 public:
  using Failure::Failure;
};

/// Runs a plugin's code. Errors of the library and of the machine propagate, and any other
/// exception becomes a Failure. That is logged, unless the call only probes what the plugin can do.
template <typename Call>
auto logged(std::string_view name, std::string_view method, const Call& call, bool probes = false) {
  const auto failure = [&](const std::string& reason) {
    if (!probes) {
      const std::lock_guard lock(failures_mutex);
      FailedCalls& tally = failures[{std::string(name), std::string(method)}];
      tally.message = tally.calls++ == 0 ? reason : std::min(tally.message, reason);
    }
    return LoggedFailure(fmt::format("{}.{} failed: {}", name, method, reason));
  };
  const RunningCall running(name, method);
  try {
    return call();
  } catch (const NotImplemented&) {
    throw NotImplemented(fmt::format("{}.{}", name, method));
  } catch (const harness::Accident& accident) {
    throw harness::Accident(
        fmt::format("{}, in {}.{}; the run has no result", accident.what(), name, method));
  } catch (const std::exception& error) {
    // A UsageError means that the plugin no longer loads.
    if (is_any_of<LoggedFailure, ConvergenceError, harness::UsageError, std::bad_alloc>(error) ||
        (is_any_of<DomainError>(error) && !is_any_of<Failure>(error))) {
      throw;
    }
    throw failure(error.what());
  } catch (...) {
    throw failure("it threw something that is no std::exception");
  }
}

/// `value` is a defect, for the message. NaN fails.
void require_small(double value, double tolerance, std::string_view fault) {
  if (!(value <= tolerance)) {
    throw Failure(fmt::format("{} = {:.1e}", fault, value));
  }
}

Matrix finite_result(Matrix result, Index n, Index p) {
  if (result.rows() != n || result.cols() != p) {
    throw Failure(fmt::format("it returned the shape ({}, {}), and not ({}, {})", result.rows(),
                              result.cols(), n, p));
  }
  if (!result.allFinite()) {
    throw Failure("it returned NaN or infinity");
  }
  return result;
}

Matrix point_result(Matrix point) {
  require_small(orthonormality_defect(point), kManifoldTolerance,
                "it left the manifold: ‖VᵀV − I‖");
  return point;
}

Matrix tangent_result(const Matrix& point, const Matrix& tangent) {
  require_small(tangency_defect(point, tangent), kInverseTolerance * (1.0 + tangent.norm()),
                "its result is no tangent: ‖sym(Uᵀξ)‖");
  return project_to_tangent(point, tangent);
}

class GuardedChart final : public FiniteDifferenceChart {
 public:
  GuardedChart(const PluginChart& plugin, Scrutiny scrutiny, Matrix point, double beta)
      : FiniteDifferenceChart(std::move(point)),
        plugin_(plugin),
        scrutiny_(scrutiny),
        chart_(std::async(std::launch::deferred,
                          [this, beta] { return plugin_.unguarded.make(anchor(), beta); })) {}

  Matrix retract(MatrixView tangent) const override {
    return attempt("retract", [&] {
      Matrix point = finite(chart().retract(tangent));
      return is_strict() ? point_result(std::move(point)) : point;
    });
  }

  Matrix inverse(MatrixView point) const override {
    return attempt("inverse", [&] { return checked_inverse(point); });
  }

  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    if (is_differenced(plugin_.missing.retract_derivative)) {
      return attempt("retract",
                     [&] { return FiniteDifferenceChart::retract_derivative(tangent, direction); });
    }
    return attempt("retract_derivative", [&] {
      Matrix slope = finite(chart().retract_derivative(tangent, direction));
      if (!is_strict()) {
        return slope;
      }
      Matrix velocity = tangent_result(retract(tangent), slope);
      require_slope("retract_derivative", tangent, direction, velocity);
      return velocity;
    });
  }

  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    if (is_differenced(plugin_.missing.inverse_derivative)) {
      return attempt("inverse",
                     [&] { return FiniteDifferenceChart::inverse_derivative(point, velocity); });
    }
    // Outside the domain a formula may still give numbers, so the inverse is tried first.
    const Matrix coordinates = is_strict() ? inverse(point) : Matrix();
    return attempt("inverse_derivative", [&] {
      Matrix slope = finite(chart().inverse_derivative(point, velocity));
      if (is_strict()) {
        slope = tangent_result(anchor(), slope);
        require_slope("inverse_derivative", coordinates, slope, velocity);
      }
      return slope;
    });
  }

  double margin(MatrixView point) const override {
    try {
      const auto invert = [&] { return checked_inverse(point); };
      const Matrix coordinates = logged(plugin_.unguarded.name, "inverse", invert, /*probes=*/true);
      if (plugin_.missing.margin) {
        const double chord = spectral_norm(point - anchor());
        const double length = spectral_norm(coordinates);
        return length <= chord + kManifoldTolerance ? 1.0 : chord / length;
      }
      return attempt("margin", [&] {
        return finite_result(Matrix::Constant(1, 1, chart().margin(point)), 1, 1)(0);
      });
    } catch (const Error&) {
      return 0.0;
    }
  }

 private:
  bool is_strict() const { return scrutiny_ == Scrutiny::strict; }

  bool is_differenced(bool is_left_out) const {
    if (is_left_out && scrutiny_ == Scrutiny::own_code) {
      throw NotImplemented();
    }
    return is_left_out;
  }

  const Chart& chart() const {
    return chart_.get() ? *chart_.get() : throw Failure("its `make` returned null");
  }

  Matrix finite(Matrix result) const {
    return finite_result(std::move(result), anchor().rows(), anchor().cols());
  }

  /// Checks dR_ξ[direction] = velocity. This tests the inverse's derivative too, and is reliable up
  /// to the edge of its domain, where differences of the inverse are not.
  void require_slope(const char* method, MatrixView xi, MatrixView direction,
                     MatrixView velocity) const {
    constexpr double kStep = 1e-5;
    const double h = direction.norm() > 0.0 ? kStep / direction.norm() : 1.0;
    const Matrix change =
        finite(chart().retract(xi + h * direction)) - finite(chart().retract(xi - h * direction));
    require_small((change / (2.0 * h) - velocity).norm(),
                  kSlopeTolerance * (direction.norm() + velocity.norm()),
                  "its distance from finite differences");
    if (plugin_.failed_invariants.contains(method)) {
      throw Failure("it disagreed with finite differences in the checks before the run");
    }
  }

  Matrix checked_inverse(MatrixView point) const {
    Matrix coordinates = finite(chart().inverse(point));
    if (is_strict()) {
      coordinates = tangent_result(anchor(), coordinates);
      require_small((finite(chart().retract(coordinates)) - point).norm(), kInverseTolerance,
                    "its result ξ is no inverse: ‖R(ξ) − V‖");
    }
    return coordinates;
  }

  template <typename Call>
  std::invoke_result_t<Call> attempt(std::string_view method, const Call& call) const {
    return logged(plugin_.unguarded.name, method, call);
  }

  const PluginChart& plugin_;
  Scrutiny scrutiny_;

  /// Made at the first call, since experiments expect only the maps to fail.
  std::shared_future<std::unique_ptr<Chart>> chart_;
};

}  // namespace

FailureLog take_failures() {
  const std::lock_guard lock(failures_mutex);
  return std::exchange(failures, {});
}

LeftOut left_out(const ChartType& type) {
  const Matrix anchor = identity_point(4, 2);
  const Matrix zero = 0.0 * anchor;
  const auto falls_back = [&](const char* method, const std::function<void(const Chart&)>& call) {
    std::unique_ptr<Chart> chart;
    const auto make_and_call = [&] {
      if (chart = type.make(anchor, kEuclidean); chart) {
        call(*chart);
      }
    };
    try {
      logged(type.name, method, make_and_call, /*probes=*/true);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the run itself will report it.
    }
    const auto* base = dynamic_cast<const FiniteDifferenceChart*>(chart.get());
    return base != nullptr && base->fallback_calls() > 0;
  };
  return {falls_back("retract", [&](const Chart& c) { c.retract_derivative(zero, zero); }),
          falls_back("inverse", [&](const Chart& c) { c.inverse_derivative(anchor, zero); }),
          falls_back("margin", [&](const Chart& c) { c.margin(anchor); })};
}

ChartType guarded(const PluginChart& chart, Scrutiny scrutiny) {
  ChartType type = chart.unguarded;
  type.make = [&chart, scrutiny](Matrix anchor, double beta) {
    return std::make_unique<GuardedChart>(chart, scrutiny, std::move(anchor), beta);
  };
  return type;
}

CurveType guarded(const CurveType& type) {
  const auto point = [type](Index n, Index p, std::uint32_t seed, double t) {
    return logged(type.name, "point",
                  [&] { return point_result(finite_result(type.point(n, p, seed, t), n, p)); });
  };
  const auto derivative = [type, point](Index n, Index p, std::uint32_t seed, double t) {
    constexpr double kStep = 2e-4;  // for a difference of fourth order
    const auto across = [&](double h) -> Matrix {
      return (point(n, p, seed, t + h) - point(n, p, seed, t - h)) / (2.0 * h);
    };
    const Matrix near = across(kStep);
    const Matrix far = across(2.0 * kStep);
    const Matrix here = point(n, p, seed, t);
    Matrix slope = project_to_tangent(here, (4.0 * near - far) / 3.0);
    return logged(type.name, "derivative", [&] {
      const Matrix own = type.derivative ? type.derivative(n, p, seed, t) : Matrix();
      const double tolerance = kSlopeTolerance * (1.0 + slope.norm());
      if (own.size() == 0) {
        require_small(
            (near - far).norm() / 3.0, tolerance,
            fmt::format("the curve is not smooth at t = {:g}: the error of its slope", t));
        return slope;
      }
      require_small((finite_result(own, n, p) - slope).norm(), tolerance,
                    fmt::format("at t = {:g}, its distance from finite differences", t));
      return tangent_result(here, own);
    });
  };
  return {type.name, point, derivative};
}

InterpolatorType guarded(const InterpolatorType& type) {
  return {type.name, [type](const HermiteData& data) -> HermiteCurve {
            const HermiteCurve curve = logged(type.name, "setup", [&] { return type.make(data); });
            return [curve, name = type.name, n = data.points[0].rows(),
                    p = data.points[0].cols()](double t) {
              return logged(name, "point",
                            [&] { return point_result(finite_result(curve(t), n, p)); });
            };
          }};
}

}  // namespace stiefel::plugins
