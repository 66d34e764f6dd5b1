#pragma once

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

/// The curve at the pace that covers its range from t = 0 to 2, with signs that are continuous up
/// to t = `end`, whichever an SVD gives.
KnownCurve on_paper_interval(const KnownCurve& curve, double end = QrCurve::kEnd);

/// The curve of the key `curve`, to be followed from t = 0 to `end`. Where a plugin's fails, it
/// throws DomainError.
KnownCurve chosen_curve(const harness::Config& config, std::uint32_t seed, Index n, Index p,
                        double end = QrCurve::kEnd);

}  // namespace stiefel::experiments
