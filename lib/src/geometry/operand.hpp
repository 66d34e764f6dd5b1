#pragma once

#include <concepts>
#include <initializer_list>
#include <memory>

#include "linalg/tall.hpp"
#include "stiefel/geometry/repair.hpp"

// A map reads its n×p operands only through products with each other, and its result is a linear
// combination of them. So neither the embedding of a complex matrix (linalg/embedding.hpp) nor the
// restored form of a rounded point has to be formed: both change only the small matrices.

namespace stiefel::detail {

/// The real matrix E·factor, where E is `entries`, or their embedding if they are complex.
struct Operand {
  Operand() = default;

  /// A real matrix, as it is.
  template <std::convertible_to<InputSpan> Span>
  Operand(const Span& matrix) : entries(matrix) {}

  Index rows() const { return entries.rows() * (is_complex ? 2 : 1); }
  Index cols() const { return entries.cols(); }

  /// AᵀB and AᵀA, where this is A.
  Matrix overlap(const Operand& b) const;
  Matrix gram() const;

  /// tr(AᵀB) and ‖A‖_F, of operands without a factor.
  double dot(const Operand& b) const;
  double norm() const;

  /// An operand of the same kind with other entries, and no factor.
  Operand with(const InputSpan& other_entries) const;

  /// The same with room of its own, in this storage order, for entries that are yet to be written.
  Operand with_room(Index columns) const;

  /// The same matrix as a real operand without a factor, for code that reads its entries.
  Operand formed() const;

  /// Hands over a result of such code. `out` is as in linalg/tall.hpp, and gets entries.
  Matrix deliver_formed(Matrix result, const OutputSpan* out) const;

  InputSpan entries;
  bool is_complex = false;
  Matrix factor;                  ///< empty for I
  std::shared_ptr<Scratch> room;  ///< if it owns its entries

  bool is_checked = false;  ///< it is known to be a point, or a tangent
  /// If this is set, a tangent that has lost digits is restored and not refused. The number is
  /// raised to its defect, and a message calls it by `name`.
  double* restored_defect = nullptr;
  const char* name = "";
  double normal_limit = kLostDigitsLimit;  ///< for such a tangent, as a share of 1 + ‖ξ‖
};

struct OperandTerm {
  const Operand& tall;
  const Matrix& coefficients;
};

/// The entries of Σ tall·coefficients + weight·addend. There are at most three terms, and the
/// addend may be null. `out` is as in linalg/tall.hpp.
Matrix combination(std::initializer_list<OperandTerm> terms, const OutputSpan* out,
                   const Operand* addend = nullptr, double weight = 1.0);

/// M + X·coefficients, in room of its own.
Operand plus_columns(const Operand& m, const Operand& x, const Matrix& coefficients);

/// As in linalg/tall.hpp, for an operand without a factor.
template <std::same_as<Operand> Tall, typename LinearMap>
Matrix at_moderate_scale(const Tall& m, const OutputSpan* out, const LinearMap& map) {
  return at_moderate_scale(m.entries, out, [&](const InputSpan& entries, const OutputSpan* place) {
    return entries.data() == m.entries.data() ? map(m, place) : map(m.with(entries), place);
  });
}

}  // namespace stiefel::detail
