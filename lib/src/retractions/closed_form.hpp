#pragma once

#include <memory>

#include "geometry/block_functions.hpp"
#include "geometry/block_maps.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::detail {

/// All that a chart with a closed-form inverse has to say: its formulas at E, on p×p blocks.
/// Written on jets, they give the derivatives as well; written for any type, also the batches.
struct ClosedForm {
  BlockRetraction retraction;
  BlockInverse inverse;  ///< empty for Log

  /// Chart::margin from V₁ = UᵀV. It may throw DomainError where the margin is 0.
  std::function<double(const Matrix& overlap)> margin;
};

/// The formulas that other charts build on.
ClosedForm cayley_formulas();
ClosedForm polar_light_formulas();

/// ChartType::make of the library's own charts, which also gives their formulas. They are no member
/// of ChartType, so a copy whose `make` is replaced cannot keep the old ones by mistake.
struct ChartMaker {
  std::function<std::shared_ptr<const ClosedForm>(double beta)> formulas;
  std::unique_ptr<Chart> operator()(Matrix anchor, double beta) const;
};

/// Null for a chart of the user's own.
inline const ChartMaker* maker_of(const ChartType& type) { return type.make.target<ChartMaker>(); }

/// Chart::locate for the chart `riemann`.
Location locate_by_logarithm(const Matrix& anchor, MatrixView point, MatrixView velocity,
                             double beta);

/// The maker of a chart that is the same for every β, and that of one which is not.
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

enum class Way { retract, invert };

/// A chart's map at `argument`, or its derivative if there is a direction. Log, and a chart of the
/// user's own, need formed operands.
void apply_chart(Way way, const OutputSpan& out, const ChartType& type, const Operand& anchor,
                 const Operand& argument, const Operand* direction, double beta);

/// The isometric kind of vector_transport, once the retraction has given `to`.
Matrix rotate_along(const Operand& from, const Operand& to, const Operand& vector,
                    const OutputSpan* out);
Lanes rotate_along(const Lanes& from, const Lanes& to, const Lanes& vector, const Lanes& overlap);

}  // namespace stiefel::detail
