#pragma once

#include <functional>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::audit {

using MatrixMap = std::function<Matrix(const Matrix&)>;

/// A linear map J on a subspace of the rows×columns matrices, with the Frobenius inner product.
struct LinearMap {
  Index rows = 0;
  Index columns = 0;
  MatrixMap project;  ///< orthogonally, onto the subspace
  MatrixMap apply;    ///< Jv, for v in the subspace
  MatrixMap adjoint;  ///< Jᵀw, in the subspace, for any w; may be empty
};

/// The derivative of a function, at any point.
using Derivative = std::function<LinearMap(const Matrix&)>;

struct OperatorNorm {
  double value = 0.0;
  Matrix direction;  ///< a unit v with ‖Jv‖ = value
};

/// ‖Jv‖/‖v‖.
double amplification(const LinearMap& map, const Matrix& direction);

/// Whether the map has an adjoint, and ⟨Jv, Jv⟩ = ⟨v, JᵀJv⟩ for this v.
bool has_sound_adjoint(const LinearMap& map, const Matrix& direction);

/// The most vectors that lanczos_norm holds.
inline constexpr Index kLanczosVectors = 400;

/// ‖J‖ by the Lanczos iteration on JᵀJ, to a relative residual of 1e-9. `start` should be random.
/// Throws ConvergenceError.
OperatorNorm lanczos_norm(const LinearMap& map, const Matrix& start);

/// The largest argument for which dense_norm is affordable.
inline constexpr Index kMaxDenseEntries = 100;

/// ‖J‖ from the SVD of the whole Jacobian, without the adjoint.
OperatorNorm dense_norm(const LinearMap& map);

}  // namespace stiefel::audit
