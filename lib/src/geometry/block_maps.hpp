#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <string_view>

#include "geometry/operand.hpp"
#include "linalg/lanes/functions.hpp"
#include "stiefel/linalg/jet.hpp"
#include "stiefel/linalg/span.hpp"

// Every retraction and inverse here commutes with O(n), so it is fixed by what it does at E, to
// p×p blocks. These functions do the n×p part once for all: the products, the checks of the
// arguments, and the derivative. The caller has checked U, and `out` is as in linalg/tall.hpp.

namespace stiefel::detail {

/// A map at E sends [X₁; X₂] to [top; X₂·scale]. An empty jet as top stands for X₁·scale − I, which
/// saves one n×p product.
template <typename M>
struct BlocksOf {
  M top;
  M scale;
};

using Blocks = BlocksOf<Jet>;

/// A function of jets. If it is written for any type of matrix, it serves batches on Lanes too.
template <template <typename> typename Signature>
class Formula {
 public:
  Formula() = default;

  template <std::convertible_to<std::function<Signature<Jet>>> Function>
  Formula(const Function& function) : on_jets_(function) {
    if constexpr (std::convertible_to<Function, std::function<Signature<Lanes>>>) {
      on_lanes_ = function;
    }
  }

  explicit operator bool() const { return static_cast<bool>(on_jets_); }
  bool takes_lanes() const { return static_cast<bool>(on_lanes_); }

  template <typename... Rest>
  auto operator()(const Jet& first, const Rest&... rest) const {
    return on_jets_(first, rest...);
  }

  template <typename... Rest>
  auto operator()(const Lanes& first, const Rest&... rest) const {
    return on_lanes_(first, rest...);
  }

 private:
  std::function<Signature<Jet>> on_jets_;
  std::function<Signature<Lanes>> on_lanes_;
};

template <typename M>
using MatrixFromSquare = M(const M& square);
template <typename M>
using BlocksFromTangent = std::optional<BlocksOf<M>>(const M& a, const M& s);
template <typename M>
using BlocksFromOverlap = BlocksOf<M>(const M& overlap);

/// A retraction R(ξ) = ZN that makes Z = U + ξ orthonormal. It needs two products fewer than
/// others, and as it ignores the scale of Z, it takes a tangent of any length.
struct Normalisation {
  /// N from ZᵀZ.
  Formula<MatrixFromSquare> normaliser;

  /// ZN from Z, without squaring its condition number.
  std::function<Jet(const Jet& sum)> orthonormal_factor;

  /// Whether it also ignores the scale of each column.
  bool ignores_column_scales = false;
};

/// Forming ξᵀξ costs ‖ξ‖₂² roundings, which the result feels in proportion to its `scale`, and a
/// normalisation in proportion to the condition number of ZᵀZ. Past so many, a frame is used.
inline constexpr double kMostRoundings = 100.0;

/// Past this ‖ξᵀξ‖₂, its rounding could make the matrices of a formula singular.
inline constexpr double kLargestSquare = 1e12;

struct BlockRetraction {
  /// R_E([A; B]) as it is defined. Slower, but accurate for a tangent of any length.
  std::function<Jet(const Jet& a, const Jet& b)> definition;

  /// The same from A and S = BᵀB, which needs no basis for B; nothing if the tangent is too long.
  Formula<BlocksFromTangent> blocks;

  /// Instead of those two.
  Normalisation normalisation;
  /// R_I(A) − I on the orthogonal group, where n = p and there is no B; optional.
  Formula<MatrixFromSquare> on_group;
  /// The largest ‖ξᵀξ‖₂ for `blocks`. A `scale` that oscillates can be small by chance.
  double largest_square = kMostRoundings * kMostRoundings;
};

/// R⁻¹_E from the upper block V₁ = UᵀV.
struct BlockInverse : Formula<BlocksFromOverlap> {
  using Formula::Formula;
  /// The A with R_I(A) = V₁ on the orthogonal group; optional.
  Formula<MatrixFromSquare> on_group;
};

/// M⁻¹, or DomainError (singular) naming `what` if M is within kDomainMargin of singular.
Jet inverse_within_margin(const Jet& m, std::string_view what);
inline Lanes inverse_within_margin(const Lanes& m, std::string_view /*what*/) { return inverse(m); }

/// U·top + (X − U·overlap)·scale for the argument X, or its slope if there is a direction.
Matrix assemble_tall(Blocks blocks, const Jet& overlap, const Operand& anchor,
                     const Operand& argument, const Operand* direction,
                     const OutputSpan* out = nullptr);

/// R_U(ξ) and dR_ξ[δ].
Matrix retraction_value(const BlockRetraction& map, const Operand& point, const Operand& tangent,
                        const OutputSpan* out = nullptr);
Matrix retraction_slope(const BlockRetraction& map, const Operand& point, const Operand& tangent,
                        const Operand& direction, const OutputSpan* out = nullptr);

/// R⁻¹_U(V) and d(R⁻¹)_V[Δ].
Matrix inverse_value(const BlockInverse& map, const Operand& anchor, const Operand& point,
                     const OutputSpan* out = nullptr);
Matrix inverse_slope(const BlockInverse& map, const Operand& anchor, const Operand& point,
                     const Operand& velocity, const OutputSpan* out = nullptr);

struct InverseJet {
  Jet coordinates;  ///< with a slope unless the velocity is empty
  Matrix overlap;   ///< UᵀV
};

/// Both at once.
InverseJet inverse_jet(const BlockInverse& map, const Operand& anchor, const Operand& point,
                       const Operand& velocity);

/// [A, −Bᵀ; B, 0].
Matrix generator(MatrixView a, MatrixView b);
Jet generator(const Jet& a, const Jet& b);

}  // namespace stiefel::detail
