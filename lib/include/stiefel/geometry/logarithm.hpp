#pragma once

#include <functional>
#include <limits>
#include <string_view>

#include "stiefel/geometry/manifold.hpp"

// Log_U(V) is the velocity at U of a shortest geodesic to V, and dist(U, V) is its length. There is
// no closed form, and distant points are joined by several geodesics. So Log searches, and says
// what it has proven: the distance always lies between `lower_bound` and `length`.
//
//   const LogResult log = logarithm(u, v, kCanonical, {.time_limit = 10.0});
//   const bool is_the_distance = log.lower_bound == log.length;

namespace stiefel {

/// How far a Log has come.
struct LogProgress {
  int iterations = 0;        ///< spent so far
  double seconds = 0.0;      ///< since the call began
  double lower_bound = 0.0;  ///< on the distance; 0 until a bound has been worked out
  /// Of the shortest geodesic so far; infinite until there is one.
  double length = std::numeric_limits<double>::infinity();
};

/// How hard Log tries, and how to stop it.
struct LogOptions {
  /// The residual to reach; for points closer than 1 it is relative to ‖V − U‖_F. The floor that
  /// rounding sets, about 1e-15·p, is used where it is larger. At a conjugate point the result
  /// may be a few times above either.
  double tolerance = 1e-13;

  /// The limit on iterations, over all starts.
  int max_iterations = 20000;

  /// Further starts to try for a result that is not proven shortest, keeping the shortest. More are
  /// tried unasked where the points are so far apart that rival geodesics are likely.
  int extra_starts = 0;

  /// A tangent at U to start from as well, unless a certified result is found without it.
  Matrix guess;

  /// Log throws Cancelled at the first iteration that begins after so many seconds. It never
  /// returns a result that depends on the clock.
  double time_limit = std::numeric_limits<double>::infinity();

  /// Called on the caller's thread before every iteration, so it should be quick. If it returns
  /// false, Log throws Cancelled. An exception that it throws passes through.
  std::function<bool(const LogProgress&)> progress;
};

/// The stages of Log, in the order in which it tries them; docs/logarithm.md describes each.
enum class LogStage {
  blocks,          ///< the iteration on p×p blocks
  rotation_group,  ///< the closed form for p = n
  guess,           ///< from LogOptions::guess
  shooting,        ///< from the inverse Cayley retraction
  near_flip,       ///< extrapolated from targets that are further from a flip
  descent,         ///< from the shortest known curve
  straightening,   ///< from each known curve, pulled tight
  restarts,        ///< from random curves, pulled tight
};

/// The name of that enumerator, such as "blocks".
std::string_view stage_name(LogStage stage);

/// A geodesic from U to V, and what is known of it.
struct LogResult {
  Matrix tangent;          ///< ξ with Exp_U(ξ) = V
  double length = 0.0;     ///< ‖ξ‖ in the β-metric
  double residual = 0.0;   ///< ‖Exp_U(ξ) − V‖_F, to within a tenth of the tolerance
  int iterations = 0;      ///< evaluations of Exp, of its derivative or of a polygon's energy
  bool certified = false;  ///< proven to be the one shortest geodesic, or only the shortest found

  /// Shorter than injectivity_radius_bound. certify_geodesic certifies many longer ones too.
  bool within_injectivity_radius = false;

  /// Proven: lower_bound ≤ dist(U, V) ≤ length, up to rounding. It equals `length` if the result is
  /// certified, and also if it is proven to be one of several shortest, as between antipodes.
  double lower_bound = 0.0;

  LogStage stage = LogStage::blocks;  ///< the one that found this geodesic
};

/// Log_U(V): the shortest geodesic found from U to V. It is never longer than the connecting
/// curves that the search knows, and as long as Log_V(U). O(np²) once and O(p³) for each iteration.
/// Throws InvalidArgument unless U and V are points and β > 0, DomainError (different_components)
/// if p = n and det UᵀV < 0, ConvergenceError if no acceptable geodesic was found, and Cancelled.
LogResult logarithm(MatrixView from, MatrixView to, double beta = kEuclidean,
                    const LogOptions& options = {});

/// dist(U, V): logarithm(U, V).length without forming the tangent, with the same errors.
double distance(MatrixView from, MatrixView to, double beta = kEuclidean);

/// A proven lower bound on dist(U, V), without a search. LogResult::lower_bound is at least as
/// sharp. O(np²). Throws InvalidArgument unless U and V are points and β > 0.
double distance_lower_bound(MatrixView from, MatrixView to, double beta = kEuclidean);

/// d(Log_U)_V[Δ] for a tangent Δ at V: the δ with d(Exp_U)_ξ[δ] = Δ, found by GMRES.
/// Cost and errors as for logarithm, and DomainError (conjugate_point) where Exp is singular.
Matrix logarithm_derivative(MatrixView from, MatrixView to, MatrixView velocity,
                            double beta = kEuclidean);

/// The exact injectivity radius of St(n,p): every shorter geodesic is the one shortest curve
/// between its ends. O(1). Throws InvalidArgument for a bad shape or β.
double injectivity_radius_bound(Index n, Index p, double beta = kEuclidean);

/// πβ/(2 − β) for β ≤ 1, and else π: the geodesic of ξ = UA + U⊥B is the one shortest curve between
/// its ends if ‖[βA; B]‖₂ is less than this, however long it is. O(1).
/// Throws InvalidArgument for a bad β.
double certified_spectral_radius(double beta = kEuclidean);

}  // namespace stiefel
