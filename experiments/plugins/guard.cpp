#include "plugins/guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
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

/// Runs a plugin's code. Library errors and Accident propagate; any other exception is a Failure.
template <typename Call>
auto as_failure(std::string_view name, std::string_view method, const Call& call) {
  const RunningCall running(name, method);
  try {
    return call();
  } catch (const DomainError&) {
    throw;
  } catch (const ConvergenceError&) {
    throw;
  } catch (const harness::UsageError&) {
    throw;  // It no longer loads.
  } catch (const harness::Accident& accident) {
    throw harness::Accident(
        fmt::format("{}, in {}.{}; the run has no result", accident.what(), name, method));
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw Failure(error.what());
  } catch (...) {
    throw Failure("it threw something that is no std::exception");
  }
}

/// A Failure that is in the log already.
class LoggedFailure : public Failure {
 public:
  using Failure::Failure;
};

template <typename Call>
auto logged(FailureLog& log, std::string_view name, std::string_view method, const Call& call) {
  try {
    return as_failure(name, method, call);
  } catch (const NotImplemented&) {
    throw NotImplemented(fmt::format("{}.{}", name, method));
  } catch (const LoggedFailure&) {
    throw;
  } catch (const Failure& failure) {
    log.add(name, method, failure.what());
    throw LoggedFailure(fmt::format("{}.{} failed: {}", name, method, failure.what()));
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
  if (const double defect = orthonormality_defect(point); !(defect <= kManifoldTolerance)) {
    throw Failure(fmt::format("it left the manifold: ‖VᵀV − I‖ = {:.1e}", defect));
  }
  return point;
}

Matrix tangent_result(const Matrix& point, const Matrix& tangent) {
  const double defect = tangency_defect(point, tangent);
  if (!(defect <= kInverseTolerance * (1.0 + tangent.norm()))) {
    throw Failure(fmt::format("its result is no tangent: ‖sym(Uᵀξ)‖ = {:.1e}", defect));
  }
  return project_to_tangent(point, tangent);
}

struct GuardedType {
  ChartType plugin;
  LeftOut missing;
  Scrutiny scrutiny;
  FailureLog* log;
};

class GuardedChart final : public FiniteDifferenceChart {
 public:
  GuardedChart(std::shared_ptr<const GuardedType> type, Matrix point, double beta)
      : FiniteDifferenceChart(std::move(point)), type_(std::move(type)) {
    try {
      const RunningCall running(type_->plugin.name, "make");
      chart_ = type_->plugin.make(anchor(), beta);
    } catch (...) {
      unmade_ = std::current_exception();  // Experiments expect only the maps to fail.
    }
  }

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
    if (is_differenced(type_->missing.retract_derivative)) {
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
    if (is_differenced(type_->missing.inverse_derivative)) {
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
      // The caller is probing the inverse's domain, so a failure here is not logged.
      const Matrix coordinates =
          as_failure(type_->plugin.name, "inverse", [&] { return checked_inverse(point); });
      if (type_->missing.margin) {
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
  bool is_strict() const { return type_->scrutiny == Scrutiny::strict; }

  bool is_differenced(bool is_left_out) const {
    if (is_left_out && type_->scrutiny == Scrutiny::own_code) {
      throw NotImplemented();
    }
    return is_left_out;
  }

  const Chart& chart() const {
    if (unmade_) {
      std::rethrow_exception(unmade_);
    }
    if (!chart_) {
      throw Failure("its `make` returned null");
    }
    return *chart_;
  }

  Matrix finite(Matrix result) const {
    return finite_result(std::move(result), anchor().rows(), anchor().cols());
  }

  /// Checks dR_ξ[direction] = velocity. This tests the inverse's derivative too, and is reliable up
  /// to the edge of its domain, where differences of the inverse are not.
  void require_slope(std::string_view method, MatrixView xi, MatrixView direction,
                     MatrixView velocity) const {
    constexpr double kStep = 1e-5;
    const double h = direction.norm() > 0.0 ? kStep / direction.norm() : 1.0;
    const Matrix change =
        finite(chart().retract(xi + h * direction)) - finite(chart().retract(xi - h * direction));
    const double gap = (change / (2.0 * h) - velocity).norm();
    if (gap > kSlopeTolerance * (direction.norm() + velocity.norm())) {
      throw Failure(fmt::format("it is {:.1e} from finite differences", gap));
    }
    if (type_->log->is_rejected(type_->plugin.name, method)) {
      throw Failure("it disagreed with finite differences in the checks before the run");
    }
  }

  Matrix checked_inverse(MatrixView point) const {
    Matrix coordinates = finite(chart().inverse(point));
    if (is_strict()) {
      coordinates = tangent_result(anchor(), coordinates);
      if (const double miss = (finite(chart().retract(coordinates)) - point).norm();
          !(miss <= kInverseTolerance)) {
        throw Failure(fmt::format("its result ξ is no inverse: ‖R(ξ) − V‖ = {:.1e}", miss));
      }
    }
    return coordinates;
  }

  template <typename Call>
  std::invoke_result_t<Call> attempt(std::string_view method, const Call& call) const {
    return logged(*type_->log, type_->plugin.name, method, call);
  }

  std::shared_ptr<const GuardedType> type_;
  std::unique_ptr<Chart> chart_;
  std::exception_ptr unmade_;
};

}  // namespace

void FailureLog::add(std::string_view name, std::string_view method, const std::string& message) {
  const std::lock_guard lock(mutex_);
  Tally& tally = tallies_[{std::string(name), std::string(method)}];
  tally.message = tally.calls++ == 0 ? message : std::min(tally.message, message);
}

void FailureLog::reject(std::string_view name, std::string_view method) {
  const std::lock_guard lock(mutex_);
  rejected_.emplace(name, method);
}

bool FailureLog::is_rejected(std::string_view name, std::string_view method) {
  const std::lock_guard lock(mutex_);
  return rejected_.contains({std::string(name), std::string(method)});
}

FailureLog::Tallies FailureLog::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(tallies_, {});
}

LeftOut left_out(const ChartType& type) {
  const Matrix anchor = identity_point(4, 2);
  const Matrix zero = 0.0 * anchor;
  const auto falls_back = [&](const char* method, const std::function<void(const Chart&)>& call) {
    std::unique_ptr<Chart> chart;
    try {
      as_failure(type.name, method, [&] {
        if (chart = type.make(anchor, kEuclidean); chart) {
          call(*chart);
        }
      });
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the run itself will report it.
    }
    const auto* base = dynamic_cast<const FiniteDifferenceChart*>(chart.get());
    return base != nullptr && base->fallback_calls() > 0;
  };
  return {falls_back("retract", [&](const Chart& c) { c.retract_derivative(zero, zero); }),
          falls_back("inverse", [&](const Chart& c) { c.inverse_derivative(anchor, zero); }),
          falls_back("margin", [&](const Chart& c) { c.margin(anchor); })};
}

ChartType guarded(const ChartType& type, LeftOut missing, Scrutiny scrutiny, FailureLog& log) {
  ChartType wrapped = type;
  wrapped.make = [source = std::make_shared<const GuardedType>(
                      GuardedType{type, missing, scrutiny, &log})](Matrix anchor, double beta) {
    return std::make_unique<GuardedChart>(source, std::move(anchor), beta);
  };
  return wrapped;
}

CurveType guarded(const CurveType& type, FailureLog& log) {
  const auto point = [type, &log](Index n, Index p, std::uint32_t seed, double t) {
    return logged(log, type.name, "point",
                  [&] { return point_result(finite_result(type.point(n, p, seed, t), n, p)); });
  };
  const auto derivative = [type, point, &log](Index n, Index p, std::uint32_t seed, double t) {
    constexpr double kStep = 2e-4;  // for a difference of fourth order
    constexpr double kAgreement = 1e-4;
    const auto across = [&](double h) -> Matrix {
      return (point(n, p, seed, t + h) - point(n, p, seed, t - h)) / (2.0 * h);
    };
    const Matrix near = across(kStep);
    const Matrix far = across(2.0 * kStep);
    const Matrix here = point(n, p, seed, t);
    const Matrix slope = project_to_tangent(here, (4.0 * near - far) / 3.0);
    return logged(log, type.name, "derivative", [&] {
      const Matrix own = type.derivative ? type.derivative(n, p, seed, t) : Matrix();
      const double gap =
          own.size() == 0 ? (near - far).norm() / 3.0 : (finite_result(own, n, p) - slope).norm();
      if (!(gap <= kAgreement * (1.0 + slope.norm()))) {
        throw Failure(
            own.size() == 0
                ? fmt::format("the curve is not smooth at t = {:g}", t)
                : fmt::format("at t = {:g} it is {:.1e} from finite differences", t, gap));
      }
      return own.size() == 0 ? slope : tangent_result(here, own);
    });
  };
  return {type.name, point, derivative};
}

InterpolatorType guarded(const InterpolatorType& type, FailureLog& log) {
  return {type.name, [type, &log](const HermiteData& data) -> HermiteCurve {
            const HermiteCurve curve =
                logged(log, type.name, "setup", [&] { return type.make(data); });
            return [curve, &log, name = type.name, n = data.points[0].rows(),
                    p = data.points[0].cols()](double t) {
              return logged(log, name, "point",
                            [&] { return point_result(finite_result(curve(t), n, p)); });
            };
          }};
}

}  // namespace stiefel::plugins
