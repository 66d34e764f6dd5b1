#pragma once

#include <string_view>
#include <vector>

#include "stiefel/linalg/jet.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/audit/derivatives/linear_map.hpp"

// The derivatives that the paper bounds. `apply` is always the library's own derivative, so that
// the audit measures the code that users run; the adjoints are written here.

namespace stiefel::audit {

/// Of H(M) = (MᵀM)^(1/2), of J(M) = H(M)⁻¹, and of G(B) = (I + BᵀB)^(1/2).
LinearMap symmetric_factor_derivative(const Matrix& m);
LinearMap inverse_factor_derivative(const Matrix& m);
LinearMap gram_root_derivative(const Matrix& b);

using JetFunction = Jet (*)(const Jet&);

/// Of exp or Cay at a skew matrix, over skew directions.
Derivative skew_to_rotation(JetFunction f);

/// Of log or Cay⁻¹ at a rotation, over directions tangent to SO(p).
Derivative rotation_to_skew(JetFunction f);

/// Of exp at a skew matrix and of log at a rotation, over all p×p directions.
LinearMap ambient_exp_derivative(const Matrix& a);
LinearMap ambient_log_derivative(const Matrix& r);

/// E = [I; 0] in the shape of that matrix.
inline Matrix identity_like(const Matrix& m) { return identity_point(m.rows(), m.cols()); }

/// An orthonormal basis of the tangents at E.
std::vector<Matrix> tangent_basis(Index n, Index p);

/// Of a chart's retraction at the anchor E, at the coordinates [A; B].
Derivative retraction_derivative(const ChartType& type);
bool has_retraction_adjoint(std::string_view chart);

/// The same from differences of the retraction alone, with an adjoint of about six digits. That
/// costs one call for each dimension of the manifold.
LinearMap differenced_retraction_derivative(const ChartType& type, const Matrix& x);

/// The first of these for a chart with an adjoint, under the canonical metric on both sides.
Derivative canonical_retraction_derivative(const ChartType& type);

/// Of a chart's inverse at the anchor E, at a point. Only that of `cayley` has an adjoint.
Derivative inverse_derivative(const ChartType& type);

}  // namespace stiefel::audit
