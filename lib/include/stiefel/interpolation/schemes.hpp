#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "stiefel/linalg/matrix.hpp"

// Every scheme here is linear: its value is a weighted sum of the data, with weights that depend
// on the nodes alone. Only kriging first learns a kernel from the data, in a fit.
//
//   const Weights w = SchemeWeights(Scheme::spline, nodes).at(Vector{{0.3}});

namespace stiefel {

namespace detail {
class PartitionOfUnity;
}

/// A way to interpolate vectors. Past the nodes, the first or last piece goes on.
enum class Scheme {
  linear,      ///< piecewise linear, error O(h²)
  hermite,     ///< piecewise cubic on values and given derivatives, O(h⁴)
  spline,      ///< the not-a-knot cubic spline, O(h⁴); a parabola on 3 nodes, a line on 2
  polynomial,  ///< the one polynomial of degree m − 1 through m nodes
  rbf,         ///< the kernel r³ plus an affine part, each parameter scaled to its range
  kriging,     ///< the best linear prediction under the likeliest kernel and noise; see fit.hpp
};

/// The schemes that never see the data, in the order above: all but kriging.
std::span<const Scheme> schemes();

/// The names of all schemes, kriging too.
std::span<const std::string_view> scheme_names();

/// The enumerator's name.
std::string_view scheme_name(Scheme scheme);

/// The scheme of that name. Throws InvalidArgument, listing the names, if there is none.
Scheme scheme_named(std::string_view name);

/// An interpolant's value as Σ values[i]·f(tᵢ) + Σ slopes[i]·f′(tᵢ).
struct Weights {
  Vector values;  ///< they add up to 1
  Vector slopes;  ///< empty unless the scheme is hermite
};

/// A scheme on fixed nodes. It never sees the data, so it serves every chart.
class SchemeWeights {
 public:
  /// `nodes` has one row for each of m ≥ 2 samples, in any order, and one column for each
  /// parameter; only rbf takes several. O(m log m), but O(m³) for rbf.
  /// Throws InvalidArgument for kriging, NaN, a repeated node, or nodes that do not span their
  /// space.
  SchemeWeights(Scheme scheme, MatrixView nodes);

  /// The weights at a parameter, in the order of the nodes; exactly 0 and 1 at a node. O(m), but
  /// O(m²) for polynomial and rbf. Throws InvalidArgument for NaN or a wrong count of parameters,
  /// and DomainError (too_long) if the weights are so large that rounding decides the result.
  Weights at(const Vector& parameter) const;

 private:
  std::shared_ptr<const detail::PartitionOfUnity> partition_;
};

}  // namespace stiefel
