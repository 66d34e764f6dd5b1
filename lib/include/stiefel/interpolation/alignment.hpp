#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "stiefel/interpolation/sample.hpp"

// A basis from an SVD has arbitrary signs, and its columns swap or rotate where singular values
// come close. Alignment replaces U by UQ with Q orthogonal, which keeps its span, and carries the
// derivative along. All throw InvalidArgument for NaN or shapes that do not fit.

namespace stiefel {

/// What about a basis is arbitrary, and may be changed to match its neighbours.
enum class Alignment {
  none,        ///< nothing
  signs,       ///< each column's sign, or its phase if it is complex
  procrustes,  ///< everything but its span
  modes,       ///< the order of the columns, and their signs or phases
  automatic,   ///< chooses none, signs or modes; a fit may also interpolate the span alone
};

/// The enumerator's name, but "auto" for automatic.
std::string_view alignment_name(Alignment alignment);

/// The alignment of that name. Throws InvalidArgument, listing the names, if there is none.
Alignment alignment_named(std::string_view name);

/// The signs s that maximise tr(UᵀV diag s) among those with det(UᵀV diag s) ≥ 0, since no
/// rotation reaches a reflection. V diag s does not depend on V's signs, even in a tie. O(np²).
Vector matching_signs(MatrixView reference, MatrixView point);

/// The columns of V that are closer to some other column of U than to their own, up to sign:
/// they have swapped, or turned by more than 45°, which no choice of signs repairs. O(np²).
std::vector<Index> mixed_columns(MatrixView reference, MatrixView point);

/// The minimum spanning tree of the m nodes, rooted at middle_node(nodes). Each pair is (sample,
/// parent), and comes after the pair of its parent. For one parameter, the parent is the adjacent
/// sample towards the middle. O(m log m) for one parameter, and O(m²) for several.
std::vector<std::pair<Index, Index>> neighbour_tree(MatrixView nodes);

/// Matches each sample's signs to its parent in that tree, so that a column may rotate slowly
/// through any angle. Each column keeps the sign that most samples gave it, unless square matrices
/// would then lose the determinant that most have. Returns the columns negated in each sample.
/// Works in place, in O(mnp²) plus the cost of the tree.
std::vector<std::vector<Index>> align_signs(std::span<Sample> samples);

/// Replaces V by the basis of its span that is nearest to U: VQ, with Q the polar factor of VᵀU.
/// The derivative becomes dV Q + V dQ, that of the aligned curve. Returns ‖Q − I‖_F. O(np²).
/// Throws DomainError (singular) if the span of V holds a direction orthogonal to that of U. Past
/// 90° from U the nearest basis flips; a Fitter then aligns along neighbours instead.
double align_procrustes(Sample& sample, MatrixView reference);

}  // namespace stiefel
