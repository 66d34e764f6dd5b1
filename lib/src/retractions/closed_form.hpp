#pragma once

#include "geometry/block_functions.hpp"
#include "geometry/block_maps.hpp"
#include "retractions/chart_maps.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::detail {

/// All that a chart with a closed-form inverse has to say: its formulas at E, on p×p blocks.
/// Written on jets, they give the derivatives as well; written for any type, also the batches.
struct ClosedForm {
  BlockRetraction retraction;
  BlockInverse inverse;

  /// Chart::margin from V₁ = UᵀV. It may throw DomainError where the margin is 0.
  std::function<double(const Matrix& overlap)> margin;
};

/// The formulas that other charts build on.
ClosedForm cayley_formulas();
ClosedForm polar_light_formulas();

/// ChartType::make of a closed form.
ChartMaker closed_form_maker(ClosedForm formulas);
ChartMaker closed_form_maker_by_beta(std::function<ClosedForm(double beta)> formulas);

/// The formulas of a chart that for n = p is the matrix exponential, with that shortcut.
ClosedForm exponential_on_group(ClosedForm formulas);

/// (I + V₁)⁻¹, or DomainError (eigenvalue_minus_one).
Jet cayley_resolvent(const Jet& overlap);
Lanes cayley_resolvent(const Lanes& overlap);

/// The blocks of VS − U, for a stretch S that makes this a tangent.
Blocks stretched_minus_anchor(const Jet& overlap, Jet stretch);
BlocksOf<Lanes> stretched_minus_anchor(const Lanes& overlap, Lanes stretch);

/// min(σ, |1 + μ|/2) over the singular values σ of V₁ and the eigenvalues μ of its polar factor.
double polar_margin(const Matrix& overlap);

}  // namespace stiefel::detail
