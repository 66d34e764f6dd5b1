#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/lbfgs.hpp"
#include "geometry/log/local_solvers.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

// A polygon is a matrix with its vertices side by side, and so is a field of vectors at them.

namespace stiefel::detail {
namespace {

/// The polygons from E to one target.
class Polygons {
 public:
  // With 8 segments, a chord of a half circle is 0.6% too short. A large β with few normal
  // directions needs more, since a geodesic then rotates the basis by several loops in turn.
  explicit Polygons(const FrameProblem& problem)
      : segments(problem.beta > 2.0 && 2 * problem.target.rows() < 3 * problem.target.cols() ? 16
                                                                                             : 8),
        target_(problem.target),
        beta_(problem.beta),
        green_(Matrix::NullaryExpr(segments + 1, segments + 1, [&](Index i, Index j) {
          return static_cast<double>(std::min(i, j) * (segments - std::max(i, j))) /
                 static_cast<double>(segments);
        })) {}

  template <typename Polygon>
  auto vertex(Polygon& polygon, Index i) const {
    return polygon.middleCols(i * target_.cols(), target_.cols());
  }

  /// Makes each vector tangent, and scales its part along the vertex's own span.
  Matrix tangent_field(const Matrix& polygon, Matrix field, double vertical_factor) const {
    for (Index i = 1; i < segments; ++i) {
      const Matrix overlap = transposed_product(vertex(polygon, i), vertex(field, i));
      add_product(vertex(field, i), vertex(polygon, i),
                  add_transpose(overlap, 0.5 * vertical_factor - 1.0, -0.5 * vertical_factor));
    }
    return field;
  }

  /// Applies the inverse Laplacian along the polygon. The result vanishes at both ends.
  Matrix smoothed_field(const Matrix& field) const {
    return product(field.reshaped(Eigen::AutoSize, segments + 1), green_)
        .reshaped(field.rows(), field.cols());
  }

  /// Half the sum of the squared chords in the β-metric, once the vertices are orthonormal.
  Iterate energy_of(Matrix polygon) const {
    double energy = 0.0;
    Matrix gradient = Matrix::Zero(polygon.rows(), polygon.cols());
    for (Index i = 1; i <= segments; ++i) {
      if (i < segments) {
        vertex(polygon, i) = polar(vertex(polygon, i)).orthonormal;
      }
      const Matrix chord = vertex(polygon, i) - vertex(polygon, i - 1);
      energy += 0.5 * dot(chord, chord);
      vertex(gradient, i) += chord;
      vertex(gradient, i - 1) -= chord;
      if (beta_ != 1.0) {
        const Matrix a = skew_part(transposed_product(vertex(polygon, i - 1), vertex(polygon, i)));
        energy += 0.5 * (beta_ - 1.0) * dot(a, a);
        add_product(vertex(gradient, i), vertex(polygon, i - 1), a, beta_ - 1.0);
        add_product(vertex(gradient, i - 1), vertex(polygon, i), a, 1.0 - beta_);
      }
    }
    gradient = tangent_field(polygon, std::move(gradient), 1.0);
    vertex(gradient, 0).setZero();
    vertex(gradient, segments).setZero();
    return {std::move(polygon), energy, std::move(gradient)};
  }

  /// It follows the curve with a small random perturbation, as a symmetric curve could otherwise
  /// stay on a saddle.
  Matrix along(const KnownCurve& curve, Random& random) const {
    constexpr double kPerturbation = 0.45;
    const Matrix left = exp_skew(curve.left / static_cast<double>(segments));
    const Matrix right = exp_skew(curve.right / static_cast<double>(segments));
    Matrix polygon = Matrix::Identity(target_.rows(), target_.cols() * (segments + 1));
    for (Index i = 1; i < segments; ++i) {
      vertex(polygon, i) = product(product(left, vertex(polygon, i - 1)), right);
    }
    vertex(polygon, segments) = target_;
    return polygon + kPerturbation / std::sqrt(target_.rows() * segments * segments * segments) *
                         smoothed_field(random.normal(polygon.rows(), polygon.cols()));
  }

  const Index segments;

 private:
  const Matrix& target_;
  double beta_;
  Matrix green_;  // the inverse of tridiag(−1, 2, −1), with zeros for the ends
};

}  // namespace

LogResult straighten(const FrameProblem& problem, const KnownCurve& curve, Random& random) {
  constexpr std::size_t kPolygonMemory = 8;
  // Beyond this many steps, it is faster to leave the rest to the descent that follows.
  constexpr int kMaxPolygonSteps = 200;
  // A smaller relative decrease is below the error of the discretisation.
  constexpr double kMinDecrease = 5e-6;
  // Short steps keep adjacent vertices close, so that their chord approximates their distance.
  const double longest = std::sqrt(problem.target.cols());
  const Polygons polygons(problem);
  const auto energy = [&](Matrix polygon) { return polygons.energy_of(std::move(polygon)); };
  Iterate here = energy(polygons.along(curve, random));
  const auto preconditioner = [&](const Matrix& field) {
    const double vertical = 1.0 / std::sqrt(problem.beta);
    const Matrix smooth = polygons.smoothed_field(polygons.tangent_field(here.x, field, vertical));
    return polygons.tangent_field(here.x, smooth, vertical);
  };
  Lbfgs lbfgs(kPolygonMemory);
  for (int i = 0; i < kMaxPolygonSteps && problem.budget.spend(); ++i) {
    if (std::optional<Iterate> next = lbfgs.step(here, energy, preconditioner, longest)) {
      const double decrease = here.value - next->value;
      here = std::move(*next);
      if (decrease < kMinDecrease * here.value) {
        break;
      }
    } else if (!lbfgs.forget()) {
      break;
    }
  }
  // A one-sided difference of fourth order. The term in E is not tangent, and so drops out.
  const auto at = [&](Index i) { return polygons.vertex(here.x, i); };
  const auto rate = static_cast<double>(polygons.segments);
  return {frame_tangent(rate * (4.0 * at(1) - 3.0 * at(2) + 4.0 / 3.0 * at(3) - 0.25 * at(4))),
          std::sqrt(2.0 * here.value * rate)};
}

}  // namespace stiefel::detail
