#pragma once

#include <functional>
#include <string>

#include "harness/config.hpp"
#include "studies/curves/qr_curve.hpp"
#include "studies/curves/study_curves.hpp"

namespace stiefel::experiments {

inline constexpr const char* kPaperCurve = "qr";

/// The key `curve`: the paper's, one of the study's, or a plugin's.
harness::Key curve_key();

/// Throws SenselessCombination if the config's curve cannot have p columns.
void require_curve_columns(const harness::Config& config, Index p);

/// The study's curves, and then those of the config's plugins.
std::vector<std::string> all_curve_names(const harness::Config& config);

/// One of those, with the config's seed and shape, and the signs that its source gives it.
KnownCurve curve_named(const harness::Config& config, const std::string& name);

/// The curve that an experiment follows from t = 0. Those of the study cover their range by t = 2.
/// Where a plugin's fails, the members throw DomainError.
class ChosenCurve {
 public:
  /// It will be asked for t up to `end`.
  ChosenCurve(const harness::Config& config, std::uint32_t seed, Index n, Index p,
              double end = QrCurve::kEnd);
  ChosenCurve(const QrCurve& curve);
  explicit ChosenCurve(const KnownCurve& curve, double end = QrCurve::kEnd);

  Matrix point(double t) const { return at_(t, false).value; }
  Jet jet(double t) const { return at_(t, true); }

 private:
  std::function<Jet(double t, bool with_derivative)> at_;
};

}  // namespace stiefel::experiments
