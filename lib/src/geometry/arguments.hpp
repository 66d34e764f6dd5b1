#pragma once

#include <string_view>

#include "geometry/operand.hpp"
#include "stiefel/geometry/manifold.hpp"

// Checks of the manifold's arguments; each throws InvalidArgument and calls the matrix `what`.

namespace stiefel::detail {

/// A smaller defect is that of double precision itself, and is not restored.
inline constexpr double kDoublePrecisionDefect = 1e-12;

void require_dimensions(Index n, Index p);
void require_beta(double beta);

/// The caller's buffer for a result is shaped like the point.
void require_buffer(const OutputSpan& out, const InputSpan& point);

/// Whether U is orthonormal to rounding, as far as O(np) operations can show. It is false where
/// forming UᵀU takes no longer.
bool probes_show_orthonormal(const Operand& point);

void require_point(const Operand& point, std::string_view what);

/// A second point, shaped like the first.
void require_other_point(const Operand& first, const Operand& point, std::string_view what);

/// Checks a tangent. Returns sym(Uᵀξ) if ξ − U·sym(Uᵀξ) is to take its place, and else nothing.
Matrix require_tangent(const Operand& point, const Operand& tangent, std::string_view what);

/// The same check, from Uᵀξ and ‖ξ‖_F. True if the tangent is to be restored.
bool require_skew_block(const Operand& tangent, const Matrix& block, double norm,
                        std::string_view what);

/// The tangent, checked and restored.
Operand checked_tangent(const Operand& point, const Operand& tangent, std::string_view what);

}  // namespace stiefel::detail
