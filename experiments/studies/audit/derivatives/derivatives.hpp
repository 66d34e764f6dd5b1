#pragma once

#include <string_view>

#include "stiefel/retractions/registry.hpp"
#include "studies/audit/derivatives/linear_map.hpp"

// The derivatives that the paper bounds, at one point each. `apply` is always the library's own
// derivative, so that the audit measures the code that users run; the adjoints are written here.

namespace stiefel::audit {

/// Of H(M) = (MᵀM)^(1/2).
LinearMap symmetric_factor_derivative(const Matrix& m);

/// Of J(M) = (MᵀM)^(−1/2).
LinearMap inverse_factor_derivative(const Matrix& m);

/// Of G(B) = (I + BᵀB)^(1/2).
LinearMap gram_root_derivative(const Matrix& b);

/// Of exp and Cay at a skew matrix, over skew directions.
LinearMap exp_derivative(const Matrix& a);
LinearMap cayley_derivative(const Matrix& a);

/// Of log and Cay⁻¹ at a rotation, over directions tangent to SO(p).
LinearMap log_derivative(const Matrix& r);
LinearMap cayley_inverse_derivative(const Matrix& r);

/// Of exp at a skew matrix and of log at a rotation, over all p×p directions.
LinearMap ambient_exp_derivative(const Matrix& a);
LinearMap ambient_log_derivative(const Matrix& r);

/// Whether retraction_derivative gives an adjoint for the chart of that name.
bool has_retraction_adjoint(std::string_view chart);

/// Of a chart's retraction at the anchor E, at the coordinates [A; B].
LinearMap retraction_derivative(const ChartType& type, const Matrix& coordinates);

/// The same from differences of the retraction alone, with an adjoint of about six digits. That
/// costs one call for each dimension of the manifold.
LinearMap differenced_retraction_derivative(const ChartType& type, const Matrix& coordinates);

/// The same, in bases that are orthonormal under the canonical metric on both sides.
LinearMap canonical_retraction_derivative(const ChartType& type, const Matrix& coordinates);

/// Of a chart's inverse at the anchor E, at a point. Only that of `cayley` has an adjoint.
LinearMap inverse_derivative(const ChartType& type, const Matrix& point);

}  // namespace stiefel::audit
