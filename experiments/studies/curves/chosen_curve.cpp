#include "studies/curves/chosen_curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>

#include "harness/errors.hpp"
#include "plugins/plugins.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::experiments {
namespace {

Vector column_cosines(const Matrix& a, const Matrix& b) {
  return a.cwiseProduct(b).colwise().sum();
}

Vector signs_of(const Vector& cosines) {
  return cosines.unaryExpr([](double cosine) { return cosine < 0.0 ? -1.0 : 1.0; });
}

/// Empty if no plugin has a curve of that name.
std::optional<KnownCurve> plugin_curve(const harness::Config& config, const std::string& name,
                                       std::uint32_t seed, Index n, Index p) {
  const plugins::Plugins& loaded = plugins::Plugins::of(config);
  const auto own = std::ranges::find(loaded.unguarded_curves(), name, &CurveType::name);
  if (own == loaded.unguarded_curves().end()) {
    return std::nullopt;
  }
  return KnownCurve{0.0, QrCurve::kEnd,
                    [=, type = loaded.guard(*own)](double t, bool with_derivative) {
                      return Sample{t, type.point(n, p, seed, t),
                                    with_derivative ? type.derivative(n, p, seed, t) : Matrix()};
                    }};
}

}  // namespace

KnownCurve on_paper_interval(const KnownCurve& curve, double end) {
  const auto at = [curve](double t, bool with_derivative) {
    const double speed = (curve.end - curve.start) / QrCurve::kEnd;
    const Sample sample = curve.at(curve.start + speed * t, with_derivative);
    return Sample(t, sample.point, speed * sample.derivative);
  };
  // The signs are followed from t = 0, in steps over which no column turns far.
  constexpr double kLongestStep = 1.0 / 16;
  constexpr double kShortestStep = 1e-6;
  constexpr double kLeastCosine = 0.9;
  const auto path = std::make_shared<std::map<double, Matrix>>();
  path->emplace(0.0, at(0.0, false).point);
  for (double t = 0.0, step = kLongestStep; t < end;) {
    const double next = std::min(t + step, end);
    const Matrix point = at(next, false).point;
    const Vector cosines = column_cosines(path->at(t), point);
    if (cosines.cwiseAbs().minCoeff() >= kLeastCosine) {
      path->emplace(t = next, point * signs_of(cosines).asDiagonal());
      step = std::min(2.0 * step, kLongestStep);
    } else if ((step /= 2.0) < kShortestStep) {
      throw DomainError(DomainError::Reason::repeated_value,
                        fmt::format("the curve jumps at t = {:g}", t));
    }
  }
  return {0.0, end, [at, path](double t, bool with_derivative) {
            Sample sample = at(t, with_derivative);
            const Matrix& before = std::prev(path->upper_bound(std::max(t, 0.0)))->second;
            const Vector signs = signs_of(column_cosines(before, sample.point));
            sample.point *= signs.asDiagonal();
            if (with_derivative) {
              sample.derivative *= signs.asDiagonal();
            }
            return sample;
          }};
}

std::vector<std::string> all_curve_names(const harness::Config& config) {
  std::vector<std::string> all = known_curve_names();
  std::ranges::move(plugins::Plugins::of(config).curve_names(), std::back_inserter(all));
  return all;
}

KnownCurve curve_named(const harness::Config& config, const std::string& name) {
  const Index n = config.integer("n");
  const Index p = config.integer("p");
  const std::optional<KnownCurve> own = plugin_curve(config, name, config.seed(), n, p);
  return own ? *own : known_curve(name, config.seed(), n, p);
}

harness::Key curve_key() {
  return harness::choice_key("curve", kPaperCurve, known_curve_names(),
                             "the curve; qr is the paper's, and a plugin may add others")
      .open();
}

void require_curve_columns(const harness::Config& config, Index p) {
  if (config.text("curve") == "fisher-kpp" && p > kMostFisherKppModes) {
    throw harness::SenselessCombination(
        fmt::format("the curve fisher-kpp has only {} modes well above rounding, but p = {}",
                    kMostFisherKppModes, p));
  }
}

KnownCurve chosen_curve(const harness::Config& config, std::uint32_t seed, Index n, Index p,
                        double end) {
  const std::string& name = config.text("curve");
  if (const std::optional<KnownCurve> own = plugin_curve(config, name, seed, n, p)) {
    return *own;
  }
  const KnownCurve curve = known_curve(name, seed, n, p);
  return name == kPaperCurve ? curve : on_paper_interval(curve, end);
}

}  // namespace stiefel::experiments
