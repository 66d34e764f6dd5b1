#pragma once

#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/span.hpp"

// Exp, Log and the tangent projection on the caller's own memory, stored by columns or by rows.
// Each function has the value, cost and errors of the one without `_into`, and also throws
// InvalidArgument unless `out` has the shape of U. `out` may overlap an argument, at the price of a
// temporary matrix; that argument is then left as it was if the function throws.

namespace stiefel {

/// out = M − U·sym(UᵀM), the part of M that is tangent at U.
void project_to_tangent_into(const OutputSpan& out, const InputSpan& point, const InputSpan& m);

/// out = Exp_U(ξ).
void exponential_into(const OutputSpan& out, const InputSpan& point, const InputSpan& tangent,
                      double beta = kEuclidean);

/// out = d(Exp_U)_ξ[δ].
void exponential_derivative_into(const OutputSpan& out, const InputSpan& point,
                                 const InputSpan& tangent, const InputSpan& direction,
                                 double beta = kEuclidean);

/// out = Log_U(V). The returned LogResult has every field but `tangent`. Pass `{}` for `out` if
/// only its `length`, which is dist(U, V), is needed.
LogResult logarithm_into(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                         double beta = kEuclidean, const LogOptions& options = {});

/// out = d(Log_U)_V[Δ].
void logarithm_derivative_into(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                               const InputSpan& velocity, double beta = kEuclidean);

}  // namespace stiefel
