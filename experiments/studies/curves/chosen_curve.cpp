#include "studies/curves/study_curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <memory>

#include "harness/errors.hpp"
#include "plugins/plugins.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::experiments {
namespace {

Vector column_cosines(const Matrix& a, const Matrix& b) {
  return a.cwiseProduct(b).colwise().sum();
}

/// The diagonal matrix of their signs.
Matrix signs_of(const Vector& cosines) {
  return cosines.unaryExpr([](double cosine) { return cosine < 0.0 ? -1.0 : 1.0; }).asDiagonal();
}

bool is_plugin_curve(const std::string& name) {
  return std::ranges::count(kKnownCurves, name) == 0;
}

}  // namespace

KnownCurve on_paper_interval(const KnownCurve& curve, double end) {
  const auto at = [curve](double t, bool with_derivative) {
    const double speed = (curve.end - curve.start) / kPaperInterval;
    Jet jet = curve.at(curve.start + speed * t, with_derivative);
    jet.slope *= speed;
    return jet;
  };
  // The signs are followed from t = 0, in steps over which no column turns far.
  constexpr double kLongestStep = 1.0 / 16;
  constexpr double kShortestStep = 1e-6;
  constexpr double kLeastCosine = 0.9;
  const auto path = std::make_shared<std::map<double, Matrix>>();
  path->emplace(0.0, at(0.0, false).value);
  for (double t = 0.0, step = kLongestStep; t < end;) {
    const double next = std::min(t + step, end);
    const Matrix point = at(next, false).value;
    const Vector cosines = column_cosines(path->at(t), point);
    if (cosines.cwiseAbs().minCoeff() >= kLeastCosine) {
      path->emplace(t = next, point * signs_of(cosines));
      step = std::min(2.0 * step, kLongestStep);
    } else if ((step /= 2.0) < kShortestStep) {
      throw DomainError(DomainError::Reason::repeated_value,
                        fmt::format("the curve jumps at t = {:g}", t));
    }
  }
  return {0.0, end, [at, path](double t, bool with_derivative) {
            const Jet jet = at(t, with_derivative);
            const Matrix& before = std::prev(path->upper_bound(std::max(t, 0.0)))->second;
            return jet * Jet{signs_of(column_cosines(before, jet.value))};
          }};
}

KnownCurve curve_named(const harness::Config& config, const std::string& name, std::uint32_t seed,
                       Index n, Index p) {
  if (!is_plugin_curve(name)) {
    return known_curve(name, seed, n, p);
  }
  const plugins::Plugins& loaded = plugins::Plugins::of(config);
  const CurveType type =
      plugins::guarded(*std::ranges::find(loaded.unguarded_curves(), name, &CurveType::name));
  return {0.0, kPaperInterval, [=](double t, bool with_derivative) {
            return Jet{type.point(n, p, seed, t),
                       with_derivative ? type.derivative(n, p, seed, t) : Matrix()};
          }};
}

KnownCurve chosen_curve(const harness::Config& config, std::size_t index, Index n, Index p,
                        double end) {
  const std::string& name = config.text("curve");
  const KnownCurve curve =
      curve_named(config, name, static_cast<std::uint32_t>(config.seed() + index), n, p);
  return name == kPaperCurve || is_plugin_curve(name) ? curve : on_paper_interval(curve, end);
}

harness::Key curve_key() {
  return harness::choice_key("curve", kPaperCurve, kKnownCurves,
                             "the curve; qr is the paper's, and a plugin may add others")
      .open();
}

void require_curve_columns(const std::string& name, Index p) {
  // Later singular values of the snapshots are too small for their vectors to be known.
  constexpr Index kMaxModes = 12;
  if (name == "fisher-kpp" && p > kMaxModes) {
    throw harness::SenselessCombination(
        fmt::format("the curve fisher-kpp has only {} modes well above rounding, but p = {}; lower "
                    "p, or choose other curves",
                    kMaxModes, p));
  }
}

void require_seeds(const harness::Config& config, std::int64_t curves) {
  if (config.integer("seed") + curves - 1 > std::numeric_limits<std::uint32_t>::max()) {
    throw harness::SenselessCombination("seed + curves runs past the last seed, 4294967295");
  }
}

}  // namespace stiefel::experiments
