#pragma once

#include <string>

#include "harness/config.hpp"
#include "studies/curves/study_curves.hpp"

namespace stiefel::experiments {

/// The key `curve`: one of kKnownCurves, or a plugin's.
harness::Key curve_key();

/// Throws SenselessCombination if that curve cannot have p columns.
void require_curve_columns(const std::string& name, Index p);

/// Throws SenselessCombination unless that many curves each have a seed of their own.
void require_seeds(const harness::Config& config, std::int64_t curves);

/// One of kKnownCurves, or a plugin's. Where a plugin's fails, it throws DomainError.
KnownCurve curve_named(const harness::Config& config, const std::string& name, std::uint32_t seed,
                       Index n, Index p);

/// The curve reparametrised to cover its range from t = 0 to 2, with signs that are continuous up
/// to t = `end`, whichever an SVD gives.
KnownCurve on_paper_interval(const KnownCurve& curve, double end = kPaperInterval);

/// The curve of the key `curve` with the seed `seed` + `index`, to be followed from t = 0 to `end`.
KnownCurve chosen_curve(const harness::Config& config, std::size_t index, Index n, Index p,
                        double end = kPaperInterval);

}  // namespace stiefel::experiments
