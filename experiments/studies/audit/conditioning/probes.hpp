#pragma once

#include <span>
#include <vector>

#include "stiefel/linalg/jet.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/audit/search/probe.hpp"

// What the audit measures. Each probe's inputs and ranges are listed in docs/audit.md. A
// derivative's `apply` is always the library's own, so that the audit measures the code that users
// run; only the adjoints are written here.

namespace stiefel::audit {

/// The polar decomposition: Section 2.4, Lemma 3.1, and G and S of Lemma 3.4.
std::vector<Probe> polar_probes();

/// exp, log, Cay and Cay⁻¹.
std::vector<Probe> rotation_probes();

/// The derivative of exp or Cay at a skew matrix, over skew directions.
using JetFunction = Jet (*)(const Jet&);
Derivative skew_to_rotation(JetFunction f);

/// The centring action, and the chord against the arc.
std::vector<Probe> manifold_probes();

/// The derivative and the distances of each chart, against the constants that it declares.
std::vector<Probe> chart_probes(std::span<const ChartType> types);

/// The derivative of each inverse that the paper or the library bounds.
std::vector<Probe> inverse_probes(std::span<const ChartType> types);

/// The error of interpolating a helix in each chart, against the bound from its derivatives.
std::vector<Probe> interpolation_probes(std::span<const ChartType> types);

}  // namespace stiefel::audit
