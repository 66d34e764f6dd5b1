#pragma once

#include <functional>
#include <vector>

#include "stiefel/interpolation/alignment.hpp"
#include "stiefel/linalg/jet.hpp"

// What is arbitrary about a computed basis: the signs, order or phases of its columns, or its whole
// rotation within its span. Each is changed by V ← VQ, with an orthogonal p×p matrix Q.

namespace stiefel::detail {

/// A matrix with no derivative, or with one by each parameter.
struct Datum {
  Matrix value;
  std::vector<Matrix> slopes;

  /// The value for a negative index, and else that slope.
  const Matrix& part(int slope) const { return slope < 0 ? value : slopes[slope]; }
};

/// The continuous group from which Q may be taken: none, a phase for each complex column, or O(p).
enum class Freedom { none, phases, span };

/// UᵀV. Throws InvalidArgument for NaN or shapes that differ.
Matrix column_overlap(MatrixView u, MatrixView v);

/// The Q of that group which minimises ‖VQ − U‖, from VᵀU: the orthogonal Procrustes problem.
/// Where several do, and there is no slope, it is one of them.
Jet procrustes_rotation(const Jet& overlap, Freedom freedom);

/// The least singular value of the part of VᵀU that decides that Q. At 0, Q is not unique.
double least_cosine(const Matrix& overlap, Freedom freedom);

/// Replaces V by its polar factor, the nearest orthonormal matrix.
void take_polar_factor(Datum& datum);

/// V ← VQ for a Q that may have derivatives too.
void rotate_by(Datum& datum, const Datum& q);

/// Rotates V to a fixed U in that way, with its derivatives, and returns ‖Q − I‖_F. Throws
/// DomainError (singular) if Q is not unique.
double align_to(Datum& datum, MatrixView reference, Freedom freedom);

/// The sizes of an overlap's entries, or of its 2×2 blocks if it is complex.
Matrix mode_overlap(const Matrix& overlap, bool is_complex);

/// The modes of V that are closer to another mode of U than to their own, from mode_overlap(UᵀV).
std::vector<Index> mixed_modes(const Matrix& sizes);

/// For each row, the column that matches it, taking the highest scores first.
std::vector<Index> best_matches(Matrix scores);

/// The Q that puts mode order[j] in place j.
Matrix permutation_matrix(const std::vector<Index>& order, bool is_complex);

/// The permutation that puts each mode of V in the place of the most similar one of U, from UᵀV.
Matrix matching_order(const Matrix& overlap, bool is_complex);

/// The Q that brings V nearest to U, among those that an alignment other than none allows.
Matrix matching_rotation(MatrixView u, MatrixView v, Alignment alignment, bool is_complex);

/// The signs by which align_signs multiplies the columns, with a column for each sample.
Matrix consistent_signs(MatrixView nodes, const std::function<const Matrix&(Index)>& point);

}  // namespace stiefel::detail
