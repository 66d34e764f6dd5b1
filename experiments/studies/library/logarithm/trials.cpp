#include "studies/library/logarithm/trials.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "stiefel/geometry/centring.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/curves/hermite_study.hpp"

namespace stiefel::experiments {
namespace {

constexpr double kConfirmedResidual = 1e-10;

/// The length of t ↦ R(tξ) from the anchor to a point under each of kNamedMetrics, by Simpson's
/// rule.
std::array<double, 2> retraction_lengths(const Chart& chart, const Matrix& to) {
  constexpr int kIntervals = 8;
  const Matrix tangent = chart.inverse(to);
  std::array<double, 2> lengths{};
  for (int i = 0; i <= kIntervals; ++i) {
    const Matrix part = tangent * i / kIntervals;
    const Matrix point = chart.retract(part);
    const Matrix velocity = chart.retract_derivative(part, tangent);
    const double weight = i == 0 || i == kIntervals ? 1.0 : 2.0 + 2.0 * (i % 2);
    for (std::size_t k = 0; k < lengths.size(); ++k) {
      lengths[k] += weight * norm(point, velocity, kNamedMetrics[k].beta) / (3.0 * kIntervals);
    }
  }
  return lengths;
}

/// Has no tangent if Log throws.
LogResult try_logarithm(const Matrix& from, const Matrix& to, double beta) {
  LogResult result;
  why_undefined([&] { result = logarithm(from, to, beta); });
  return result;
}

}  // namespace

const char* LogTrial::outcome() const {
  if (!length) {
    return has_points ? "failed" : "no-curve";
  }
  if (is_longer()) {
    return "longer";
  }
  return certified ? "certified" : "shortest-found";
}

LogTrial judge_log(const LogResult& result, MatrixView from, MatrixView to, double beta,
                   double known_length) {
  if (result.tangent.size() == 0 ||
      !((exponential(from, result.tangent, beta) - to).norm() <= kConfirmedResidual)) {
    return {known_length};
  }
  return {known_length, norm(from, result.tangent, beta), result.iterations, result.certified};
}

LogTrial trial_on_geodesic(Random& random, Index n, Index p, Index moving, double length,
                           double beta) {
  const Index normal = std::min(moving, n - p);
  const Matrix small =
      random_tangent(random, identity_point(moving + normal, moving), length, beta);
  Matrix tangent = Matrix::Zero(n, p);
  tangent.topLeftCorner(moving, moving) = small.topRows(moving);
  tangent.block(p, 0, normal, moving) = small.bottomRows(normal);

  // In general position, so that no zero is exact.
  const Centring centring(random_point(random, n, p));
  const Matrix mixing = random_point(random, p, p);
  const Matrix anchor = identity_point(n, p);
  const Matrix from = product(centring.undo(anchor), mixing);
  const Matrix to = product(centring.undo(exponential(anchor, tangent, beta)), mixing);
  return judge_log(try_logarithm(from, to, beta), from, to, beta, length);
}

LogTrial trial_on_flip(Random& random, Index n, Index p, Index flipped, double perturbation,
                       double beta) {
  double half_turns = HUGE_VAL;
  for (Index outward = flipped % 2; outward <= std::min(flipped, n - p); outward += 2) {
    half_turns = std::min(
        half_turns, static_cast<double>(outward) + beta * static_cast<double>(flipped - outward));
  }
  const Matrix from = random_point(random, n, p);
  Matrix exact = from;
  exact.leftCols(flipped) *= -1.0;
  const Matrix to = exponential(exact, random_tangent(random, exact, perturbation, beta), beta);
  return judge_log(try_logarithm(from, to, beta), from, to, beta,
                   std::numbers::pi * std::sqrt(half_turns) + perturbation);
}

std::array<LogTrial, 2> trials_on_curve(const KnownCurve& curve) {
  Matrix from;
  Matrix to;
  if (why_undefined([&] {
        from = curve.point(0.0);
        to = curve.point(kPaperInterval);
      })) {
    const LogTrial none{.known_length = HUGE_VAL, .has_points = false};
    return {none, none};
  }
  const std::array results = {try_logarithm(from, to, kNamedMetrics[0].beta),
                              try_logarithm(from, to, kNamedMetrics[1].beta)};
  // Geodesics and quasi-geodesics have a constant speed under every metric.
  Matrix quasi_geodesic;
  why_undefined([&] { quasi_geodesic = make_chart("quasi-geodesic", from)->inverse(to); });
  std::array cayley = {HUGE_VAL, HUGE_VAL};
  why_undefined([&] { cayley = retraction_lengths(*make_chart("cayley", from), to); });

  std::array<LogTrial, 2> trials;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const double beta = kNamedMetrics.at(i).beta;
    double known = cayley.at(i);
    for (const Matrix* velocity : {&std::as_const(quasi_geodesic), &results.at(1 - i).tangent}) {
      known = velocity->size() == 0 ? known : std::min(known, norm(from, *velocity, beta));
    }
    trials.at(i) = judge_log(results.at(i), from, to, beta, known);
  }
  return trials;
}

}  // namespace stiefel::experiments
