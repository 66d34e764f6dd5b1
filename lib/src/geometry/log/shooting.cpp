#include <cmath>

#include "geometry/frame_tangent.hpp"
#include "geometry/frame_transport.hpp"
#include "geometry/geodesic.hpp"
#include "geometry/log/local_solvers.hpp"
#include "geometry/log/shot.hpp"
#include "linalg/dense.hpp"

// Solving Exp_E(ξ) = V and its linearisation. Both rest on parallel transport, which is the inverse
// of Exp's Jacobian up to curvature.

namespace stiefel::detail {
namespace {

// Transport approximates the inverse Jacobian only up to curvature, so this accuracy suffices.
constexpr double kRoughTransport = 0.01;

}  // namespace

std::optional<LogResult> shoot(const FrameProblem& problem, Matrix start) {
  const auto& [target, beta, tolerance, budget] = problem;
  // If the residual has not halved in this many iterations, descent is the faster method.
  constexpr int kMaxStalledShots = 4;
  constexpr Index kShootingAndersonDepth = 10;
  Anderson anderson(kShootingAndersonDepth);
  double residual_to_halve = HUGE_VAL;
  for (int stalled_steps = 0;
       stalled_steps < kMaxStalledShots && !has_diverged(start, beta) && budget.spend();
       ++stalled_steps) {
    const Matrix error = Shot(start, beta).error(target);
    const double residual = frobenius(error);
    if (residual <= reachable_residual(start, beta, tolerance)) {
      return LogResult{start, frame_norm(start, beta), residual};
    }
    if (residual < 0.5 * residual_to_halve) {
      residual_to_halve = residual;
      stalled_steps = 0;
    }
    start = anderson.next(start, FrameTransport(start, beta, kRoughTransport).backward(error));
  }
  return std::nullopt;
}

GmresResult solve_jacobian(const Matrix& tangent, const Matrix& velocity, double beta,
                           double tolerance) {
  // Each step keeps a tangent in memory. Unrelated points at β = 5 take some hundreds.
  constexpr int kMaxKrylovSteps = 600;
  const Shot shot(tangent, beta);
  const FrameTransport transport(tangent, beta, kRoughTransport);
  const Index p = tangent.cols();
  const auto preconditioned = [&](const Matrix& vector) {
    const Matrix direction = transport.backward(vector);
    const Jet end = geodesic_end(Jet{tangent.topRows(p), direction.topRows(p)},
                                 Jet{normal_block(tangent), normal_block(direction)}, beta);
    return frame_tangent(shot.pull_back(end.slope));
  };
  GmresResult result =
      gmres(preconditioned, frame_tangent(shot.pull_back(velocity)), tolerance, kMaxKrylovSteps);
  result.solution = transport.backward(result.solution);
  return result;
}

}  // namespace stiefel::detail
