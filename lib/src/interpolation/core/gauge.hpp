#pragma once

#include <functional>
#include <vector>

#include "stiefel/interpolation/alignment.hpp"
#include "stiefel/linalg/jet.hpp"

// The choices that a basis makes and its source does not mean: signs, order, phases, or the whole
// rotation within its span. Each is a p×p orthogonal turn from the right.

namespace stiefel::detail {

/// A matrix with no derivative, or with one by each parameter.
struct Datum {
  Matrix value;
  std::vector<Matrix> slopes;

  /// The value for a negative index, and else that slope.
  const Matrix& part(int slope) const { return slope < 0 ? value : slopes[slope]; }
};

/// The turns that are continuous, so that no one choice of them is right for a whole curve.
enum class Freedom { none, phases, span };

/// UᵀV. Throws InvalidArgument for NaN or shapes that differ.
Matrix column_overlap(MatrixView u, MatrixView v);

/// The free turn of V that comes nearest to U, from VᵀU. Where several do, and there is no slope,
/// it is one of them.
Jet nearest_turn(const Jet& overlap, Freedom freedom);

/// The least cosine that a free turn has to bridge, from VᵀU.
double least_cosine(const Matrix& overlap, Freedom freedom);

void turn(Datum& datum, const Matrix& q);

/// V ← VQ for a Q that moves with the parameters, or stands still if it has no slopes.
void turn_by(Datum& datum, const Datum& q);

/// The free turn of V towards a fixed U, with its slopes. Throws DomainError (singular) if it is
/// not unique.
Datum turn_towards(const Datum& datum, MatrixView reference, Freedom freedom);

/// Turns V by turn_towards, and returns ‖Q − I‖_F.
double align_to(Datum& datum, MatrixView reference, Freedom freedom);

/// The sizes of an overlap's entries, or of its 2×2 blocks if it is complex.
Matrix mode_overlap(const Matrix& overlap, bool is_complex);

/// The modes of V that are closer to another mode of U than to their own, from mode_overlap(UᵀV).
std::vector<Index> mixed_modes(const Matrix& sizes);

/// The permutation that puts each mode of V where its likeness stands in U, from UᵀV.
Matrix matching_order(const Matrix& overlap, bool is_complex);

/// The Q that brings V nearest to U, among those that an alignment other than none allows.
Matrix matching_turn(MatrixView u, MatrixView v, Alignment alignment, bool is_complex);

/// The columns that align_signs negates in each sample.
std::vector<std::vector<Index>> signs_to_flip(MatrixView nodes,
                                              const std::function<const Matrix&(Index)>& point);

}  // namespace stiefel::detail
