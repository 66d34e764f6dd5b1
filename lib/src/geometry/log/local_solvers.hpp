#pragma once

#include <functional>
#include <optional>

#include "geometry/log/budget.hpp"
#include "geometry/log/known_curves.hpp"
#include "linalg/krylov.hpp"
#include "stiefel/geometry/sampling.hpp"

// The local methods of Log's search, each in a file of its own. They work in a frame, where U is E.
// One that finds a geodesic returns it as a LogResult with a tangent, a length and a residual.

namespace stiefel::detail {

/// The boundary value problem Exp_E(ξ) = target.
struct FrameProblem {
  Matrix target;
  double beta;
  double tolerance;
  Budget& budget;
};

/// Corrects ξ by the error at the end, transported back to E, with Anderson's acceleration. That is
/// the cheapest way to a geodesic near the start, which need not be the shortest. It gives up
/// early.
std::optional<LogResult> shoot(const FrameProblem& problem, Matrix start);

/// Minimises a merit function. Unlike shooting, this seeks a locally shortest geodesic, and
/// converges at and near conjugate points. It stops once it cannot improve on `shortest`.
std::optional<LogResult> descend(const FrameProblem& problem, const Matrix& start,
                                 const std::optional<LogResult>& shortest = std::nullopt);

/// Under the canonical metric, the squared distance to V is the least ½‖log X‖² over V's fibre:
/// the rotations X whose first columns are V. This minimises that by Newton's method in a trust
/// region, from the curve's own X, and gives the tangent. It stops early once it cannot end
/// below the length `shortest`. Nothing if it does not converge, as for a rotation by π.
std::optional<Matrix> shortest_on_fibre(const KnownCurve& curve, double shortest, Random& random,
                                        Budget& budget);

/// Path straightening: minimises the energy of a polygon along the curve. It ends near a locally
/// shortest geodesic that is no longer than the curve, and gives an estimate of that geodesic with
/// a length that is right to about 2%.
LogResult straighten(const FrameProblem& problem, const KnownCurve& curve, Random& random);

using GlobalSolver = std::function<std::optional<LogResult>(const FrameProblem&)>;

/// For a target in which a column of E is almost negated, a tangent that nearly reaches it.
/// `search` gives the shortest geodesic to an easier target. Nothing for any other target.
std::optional<Matrix> continue_to_flip(const FrameProblem& problem, const GlobalSolver& search);

/// The δ with d(Exp_E)_ξ[δ] = Δ.
GmresResult solve_jacobian(const Matrix& tangent, const Matrix& velocity, double beta,
                           double tolerance);

}  // namespace stiefel::detail
