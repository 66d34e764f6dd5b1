#pragma once

#include "geometry/block_maps.hpp"
#include "linalg/tall.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/geometry/repair.hpp"

// The public functions of the geometry with the same checks, but on operands. `out` is as in
// linalg/tall.hpp. The table of maps in retractions/ calls these.

namespace stiefel::detail {

Matrix nearest_point(const Operand& m, const OutputSpan* out);

/// riemannian_gradient, which for β = 1 is project_to_tangent.
Matrix gradient_of(const Operand& point, const Operand& m, double beta, const OutputSpan* out);

/// Near a critical point M is nearly normal, and the rounding of that large part would leave the
/// small rest far from tangent. So a rest with less than this share of ‖M‖² is projected again.
inline constexpr double kLeastTangentShare = 0.01;

/// A smaller inner product may have lost digits to underflow.
inline constexpr double kLeastSafeProduct = 1e-200;
/// Below this β, an inner product takes the parts normal to U by themselves. A difference would
/// lose as many digits as β has zeros.
inline constexpr double kSmallBeta = 0.01;

double inner_product_of(const Operand& point, const Operand& xi, const Operand& eta, double beta);
double norm_of(const Operand& point, const Operand& tangent, double beta);

Matrix transport_of(const InputSpan& point, const InputSpan& tangent, const InputSpan& vector,
                    double beta, const OutputSpan* out);

/// Whether each angle is wanted to rounding, or only their norm, in which the small ones vanish.
enum class AngleAccuracy { each, norm };
Vector angles_between(const Operand& u, const Operand& v, AngleAccuracy accuracy);
const BlockRetraction& subspace_geodesics();
const BlockInverse& subspace_inverse();
Matrix subspace_logarithm_of(const Operand& from, const Operand& to, const OutputSpan* out);
Matrix subspace_transport_of(const Operand& point, const Operand& tangent, const Operand& vector,
                             const OutputSpan* out);

/// logarithm_into for embeddings (linalg/embedding.hpp), among the geodesics that are complex.
LogResult complex_logarithm(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                            double beta, const LogOptions& options);

/// What restore_point would do: it sets the point's factor, and returns the defect or 0.
double restore_by_factor(Operand& point, const RestoreOptions& options);

/// Throws InvalidArgument, as restore_tangent does, if a tangent's normal part is past the limit.
void require_nearly_tangent(const Operand& tangent, double length, double defect, double limit);

}  // namespace stiefel::detail
