#include <algorithm>
#include <cmath>
#include <numbers>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"

namespace stiefel::audit {
namespace {

/// Lemma 3.15, at V₁ with ‖V₁ − I‖₂ ≤ t. The bounds grow with t, so they hold for all such V₁.
void add_polar_rotation_probes(std::vector<Probe>& probes) {
  constexpr double kLargestOffset = 0.9999;  // near the end of its range, ‖R − I‖₂ grows fastest
  const auto offset = [](const Inputs& in) { return in[1](0); };
  const auto rotation = [](const Matrix& block) {
    return spectral_norm(plus_identity(polar(block).orthonormal, -1.0));
  };
  const std::vector<Limit> limits = {
      {{"sharp-lemma-3.15", "‖R − I‖₂"},
       [=](const Inputs& in) { return orthogonal_factor_offset(offset(in)).sharp; }},
      {{"lemma-3.15", "‖R − I‖₂"},
       [=](const Inputs& in) { return orthogonal_factor_offset(offset(in)).paper; }},
      {{"erratum-lemma-3.15-proof", "‖R − I‖₂ against −2 log(1 − t/2)"},
       [=](const Inputs& in) { return -2.0 * std::log1p(-0.5 * offset(in)); }}};
  const auto draw = [](Shape shape, Parameters& from) {
    const double t = from.setting(0.01, kLargestOffset, kLargestOffset);
    return Inputs{plus_identity(t * from.contraction(shape.p)), scalar(t)};
  };
  probes.push_back(
      {"polar-rotation", {{"block", "t"}, square_with_rotations, draw, offset}, rotation, limits});

  // cos θ·Rot(θ) with sin θ = t attains the sharp bound, and shows the erratum without a search.
  const auto draw_extremal = [](Shape /*shape*/, Parameters& from) {
    const double t = from.between(0.9998, kLargestOffset);
    const double cosine = std::sqrt((1.0 - t) * (1.0 + t));
    return Inputs{cosine * Matrix{{cosine, -t}, {t, cosine}}, scalar(t)};
  };
  const InputSet extremal{{"block", "t"}, only_shape({2, 2}), draw_extremal, offset};
  probes.push_back({"polar-rotation-attained", extremal, rotation, limits, Search::none});
}

/// The least singular value of shift·I + V₁ at V = Exp_E(ξ), for ‖ξ‖₂ below `reach`.
Probe geodesic_block_probe(const std::string& name, const std::string& quantity, double beta,
                           double shift, double reach, double (*bound)(double)) {
  const auto draw = [reach](Shape shape, Parameters& from) {
    return Inputs{from.tangent(shape, reach * from.setting(0.01, 0.98, 0.7))};
  };
  const auto least = [=](const Matrix& xi) {
    const Matrix block = exponential(identity_like(xi), xi, beta).topRows(xi.cols());
    return singular_values(plus_identity(block, shift)).minCoeff();
  };
  const std::string spelt = harness::format_number(beta);
  return {name + "-beta-" + spelt,
          {{"tangent"}, every_shape, draw, spectral_norm},
          least,
          {{{"sharp-radius", quantity + ", β = " + spelt, Relation::at_least},
            [=](const Matrix& xi) { return bound(spectral_norm(xi)); }}}};
}

/// The Euclidean injectivity radius π, from below.
void add_injectivity_probes(std::vector<Probe>& probes) {
  const auto length = [](const Matrix& xi) { return xi.norm(); };
  const auto draw = [](Shape shape, Parameters& from) {
    const double r = std::numbers::pi * from.setting(0.5, 0.99, 0.95);
    return Inputs{r * from.tangent(shape).normalized()};
  };
  // Log is not told ξ, so it is free to find a shorter geodesic. Until then a search has no slope.
  const auto distance_over_length = [](const Matrix& xi) {
    return distance(identity_like(xi), exponential(identity_like(xi), xi)) / xi.norm();
  };
  probes.push_back(
      {"shortest-geodesic",
       {{"tangent"}, every_shape, draw, length},
       distance_over_length,
       {{{"injectivity-radii", "dist_E(E, Exp(ξ)) / ‖ξ‖_F for ‖ξ‖_F < π", Relation::at_least},
         1.0}},
       Search::none});

  // The sectional curvature is at most 1, so by Rauch's theorem dExp shrinks no more than on the
  // unit sphere. That rules out a conjugate point before π.
  const auto draw_direction = [=](Shape shape, Parameters& from) {
    return Inputs{draw(shape, from)[0], from.tangent(shape).normalized()};
  };
  const auto stretch = [](const Inputs& in) {
    return exponential_derivative(identity_like(in[0]), in[0], in[1]).norm();
  };
  probes.push_back({"exp-shrinking",
                    {{"tangent", "direction"}, every_shape, draw_direction, length},
                    stretch,
                    {{{"injectivity-radii", "‖dExp[δ]‖_F against sin r / r, for r = ‖ξ‖_F < π",
                       Relation::at_least},
                      [](const Matrix& xi) { return std::sin(xi.norm()) / xi.norm(); }}}});
}

/// M of the geodesic exp(tM)·E·exp(tN).
Matrix geodesic_generator(const Matrix& tangent, double beta) {
  const Index p = tangent.cols();
  const Index normal = tangent.rows() - p;
  Matrix m = Matrix::Zero(tangent.rows(), tangent.rows());
  m.leftCols(p) = tangent;
  m.topLeftCorner(p, p) *= 2.0 * beta;
  m.topRightCorner(p, normal) = -tangent.bottomRows(normal).transpose();
  return m;
}

/// The length of the curve exp(tL)·E·exp(t·turn) with the ends of that geodesic, where `spin` turns
/// the normal space at the far end. Its speed is constant, and every geodesic is of this kind.
double rival_length(const Matrix& tangent, const Matrix& turn, const Matrix& spin, double beta) {
  const Index p = tangent.cols();
  const Index normal = tangent.rows() - p;
  Matrix end = exp_skew(geodesic_generator(tangent, beta));
  end.leftCols(p) *= exp_skew((1.0 - 2.0 * beta) * tangent.topRows(p)) * exp_skew(-turn);
  end.rightCols(normal) *= exp_skew(spin);
  const Matrix left = log_rotation(end);
  return std::hypot(std::sqrt(beta) * (left.topLeftCorner(p, p) + turn).norm(),
                    left.bottomLeftCorner(normal, p).norm());
}

}  // namespace

Probe certificate_probe(double beta, const DistanceBound& bound) {
  // A sphere has no rivals. In its place come shapes whose normal space has unused directions.
  const auto shapes = [](Shape shape) {
    return with_complement(shape.p == 1 ? Shape{shape.n + 1, 2} : shape);
  };
  const auto draw = [beta](Shape shape, Parameters& from) {
    // Shorter geodesics have no rivals, and longer ones prove nothing.
    const double angle = from.between(1.5, 3.1);
    const Matrix xi = from.tangent(shape);
    const double left = spectral_norm(geodesic_generator(xi, beta));
    const double right = (1.0 - 2.0 * beta) * spectral_norm(xi.topRows(shape.p));
    return Inputs{angle * xi / std::max(left, right), from.skew(shape.p),
                  from.skew(shape.n - shape.p)};
  };
  const auto ratio = [=](const Inputs& in) {
    return bound(in[0], beta) / rival_length(in[0], in[1], in[2], beta);
  };
  const std::string spelt = harness::format_number(beta);
  return {.name = "certificate-beta-" + spelt,
          .inputs = {{"tangent", "turn", "spin"}, shapes, draw, spectral_norm},
          .quantity = ratio,
          .limits = {{{"certificate", "the lower bound over a rival curve's length, β = " + spelt},
                      1.0}},
          .max_steps = 60};
}

std::vector<Probe> neighbourhood_probes(const std::vector<double>& betas) {
  std::vector<Probe> probes;
  add_polar_rotation_probes(probes);
  for (const double beta : betas) {
    probes.push_back(geodesic_block_probe("overlap", "σ against cos r", beta, 0.0,
                                          0.5 * std::numbers::pi,
                                          [](double r) { return overlap_bound(r).value_or(NAN); }));
    probes.push_back(
        geodesic_block_probe("resolvent", "1/‖F‖₂ against 1 + cos r", beta, 1.0, std::numbers::pi,
                             [](double r) { return 1.0 / resolvent_bound(r).value_or(NAN); }));
  }
  add_injectivity_probes(probes);
  return probes;
}

}  // namespace stiefel::audit
