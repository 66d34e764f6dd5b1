// A geodesic stops being shortest at a conjugate point, where dExp is singular, or where another
// geodesic arrives as early. The injectivity radius is the least length at which either happens.

#include <cmath>
#include <numbers>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "studies/audit/derivatives/linear_map.hpp"
#include "studies/audit/neighbourhoods/breakdown.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"

namespace stiefel::audit {
namespace {

constexpr const char* kInjectivityClaim = "injectivity-radii";

Matrix anchor_for(const Matrix& tangent) { return identity_point(tangent.rows(), tangent.cols()); }

double euclidean_length(const Inputs& in) { return in[0].norm(); }

Matrix draw_short_tangent(Shape shape, Parameters& draw) {
  const double length = std::numbers::pi * draw.setting(0.5, 0.99, 0.95);
  return length * draw.tangent(shape).normalized();
}

/// Log is not told ξ, so it is free to find a rival. Until it does, a search has no slope to climb.
Probe rival_geodesic_probe() {
  return {
      .name = "shortest-geodesic",
      .input_names = {"tangent"},
      .shape = with_tangents,
      .draw = [](Shape shape, Parameters& draw) { return Inputs{draw_short_tangent(shape, draw)}; },
      .measure =
          [](const Inputs& in) {
            const Matrix anchor = anchor_for(in[0]);
            return distance(anchor, exponential(anchor, in[0])) / euclidean_length(in);
          },
      .argument = euclidean_length,
      .limits = {{{kInjectivityClaim, "dist_E(E, Exp(ξ)) / ‖ξ‖_F for ‖ξ‖_F < π",
                   Relation::at_least},
                  constant_bound(1.0)}},
      .search = Probe::Search::none};
}

/// The Euclidean metric's sectional curvature is at most 1, so by Rauch's theorem dExp shrinks no
/// more than on the unit sphere. That rules out a conjugate point before π.
Probe conjugate_point_probe() {
  return {.name = "exp-shrinking",
          .input_names = {"tangent", "direction"},
          .shape = with_tangents,
          .draw =
              [](Shape shape, Parameters& draw) {
                return Inputs{draw_short_tangent(shape, draw), draw.tangent(shape).normalized()};
              },
          .measure =
              [](const Inputs& in) {
                return exponential_derivative(anchor_for(in[0]), in[0], in[1]).norm();
              },
          .argument = euclidean_length,
          .limits = {{{kInjectivityClaim, "‖dExp[δ]‖_F against sin r / r, for r = ‖ξ‖_F < π",
                       Relation::at_least},
                      [](const Inputs& in) { return std::sin(in[0].norm()) / in[0].norm(); }}}};
}

/// Over π, the length of the geodesic on St(4,2) that turns `columns` columns of E out of its span,
/// up to its first conjugate point.
double conjugate_length(Index columns, double beta) {
  constexpr Index kDimension = 5;
  const Matrix anchor = identity_point(4, 2);
  Matrix direction = Matrix::Zero(4, 2);
  direction.block(2, 0, columns, columns).setIdentity();
  const auto radius = first_edge([&](double r) {
    const LinearMap map{
        4, 2, [&](const Matrix& v) { return project_to_tangent(anchor, v); },
        [&](const Matrix& v) { return exponential_derivative(anchor, r * direction, v, beta); }};
    return singular_values(dense_jacobian(map))(kDimension - 1);
  });
  return radius.value_or(kFollowedRadius) * direction.norm() / std::numbers::pi;
}

}  // namespace

std::vector<Probe> injectivity_probes() {
  return {rival_geodesic_probe(), conjugate_point_probe()};
}

void audit_conjugate_points(Claims& claims) {
  constexpr double kPrinted = 0.913;
  constexpr double kHalfOfLastDigit = 0.0005;
  claims
      .check({kInjectivityClaim, "length / π to a conjugate point on St(4,2), Euclidean",
              Relation::equals, kBreakdownAllowance})
      .add(conjugate_length(1, kEuclidean), 1.0);
  claims
      .check({kInjectivityClaim, "length / π to a conjugate point on St(4,2), canonical",
              Relation::at_most, kHalfOfLastDigit / kPrinted})
      .add(conjugate_length(2, kCanonical), kPrinted);
}

}  // namespace stiefel::audit
