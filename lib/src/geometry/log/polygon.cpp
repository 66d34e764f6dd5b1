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

// A segment of a half circle is then 0.4 long, and its chord falls short of that by 0.6%.
constexpr Index kSegments = 8;

template <typename Polygon>
auto vertex(Polygon& polygon, Index i) {
  const Index p = polygon.cols() / (kSegments + 1);
  return polygon.middleCols(i * p, p);
}

/// Makes each vector tangent, and scales its part along the vertex's own span.
Matrix tangent_field(const Matrix& polygon, Matrix field, double vertical_factor) {
  for (Index i = 1; i < kSegments; ++i) {
    const Matrix overlap = transposed_product(vertex(polygon, i), vertex(field, i));
    add_product(vertex(field, i), vertex(polygon, i),
                add_transpose(overlap, 0.5 * vertical_factor - 1.0, -0.5 * vertical_factor));
  }
  return field;
}

/// Applies the inverse Laplacian along the polygon. The result vanishes at both ends.
Matrix smoothed_field(const Matrix& field) {
  static const Matrix kGreen =
      Matrix::NullaryExpr(kSegments + 1, kSegments + 1, [](Index i, Index j) {
        return static_cast<double>(std::min(i, j) * (kSegments - std::max(i, j))) / kSegments;
      });
  return product(field.reshaped(Eigen::AutoSize, kSegments + 1), kGreen)
      .reshaped(field.rows(), field.cols());
}

/// Half the sum of the squared chords in the β-metric, once the vertices are orthonormal.
Iterate polygon_energy(Matrix polygon, double beta) {
  double energy = 0.0;
  Matrix gradient = Matrix::Zero(polygon.rows(), polygon.cols());
  for (Index i = 1; i <= kSegments; ++i) {
    if (i < kSegments) {
      vertex(polygon, i) = polar(vertex(polygon, i)).orthonormal;
    }
    const Matrix chord = vertex(polygon, i) - vertex(polygon, i - 1);
    energy += 0.5 * dot(chord, chord);
    vertex(gradient, i) += chord;
    vertex(gradient, i - 1) -= chord;
    if (beta != 1.0) {
      const Matrix a = skew_part(transposed_product(vertex(polygon, i - 1), vertex(polygon, i)));
      energy += 0.5 * (beta - 1.0) * dot(a, a);
      add_product(vertex(gradient, i), vertex(polygon, i - 1), a, beta - 1.0);
      add_product(vertex(gradient, i - 1), vertex(polygon, i), a, 1.0 - beta);
    }
  }
  gradient = tangent_field(polygon, std::move(gradient), 1.0);
  vertex(gradient, 0).setZero();
  vertex(gradient, kSegments).setZero();
  return {std::move(polygon), energy, std::move(gradient)};
}

/// It follows the curve with a small random perturbation, as a symmetric curve could otherwise stay
/// on a saddle.
Matrix polygon_along(const KnownCurve& curve, const Matrix& target, Random& random) {
  constexpr double kPerturbation = 0.02;
  const Matrix left = exp_skew(curve.left / kSegments);
  const Matrix right = exp_skew(curve.right / kSegments);
  Matrix polygon = Matrix::Identity(target.rows(), target.cols() * (kSegments + 1));
  for (Index i = 1; i < kSegments; ++i) {
    vertex(polygon, i) = product(product(left, vertex(polygon, i - 1)), right);
  }
  vertex(polygon, kSegments) = target;
  return polygon + kPerturbation / std::sqrt(target.rows()) *
                       smoothed_field(random.normal(polygon.rows(), polygon.cols()));
}

}  // namespace

LogResult straighten(const FrameProblem& problem, const KnownCurve& curve, Random& random) {
  constexpr std::size_t kPolygonMemory = 8;
  // Beyond this many steps, it is faster to leave the rest to the descent that follows.
  constexpr int kMaxPolygonSteps = 200;
  // A smaller relative decrease is below the error of the discretisation.
  constexpr double kMinDecrease = 5e-6;
  // Short steps keep adjacent vertices close, so that their chord approximates their distance.
  const double longest = std::sqrt(problem.target.cols());
  const auto energy = [&](Matrix polygon) {
    return polygon_energy(std::move(polygon), problem.beta);
  };
  Iterate here = energy(polygon_along(curve, problem.target, random));
  const auto preconditioner = [&](const Matrix& field) {
    const double vertical = 1.0 / std::sqrt(problem.beta);
    return tangent_field(here.x, smoothed_field(tangent_field(here.x, field, vertical)), vertical);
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
  const Matrix velocity = 4.0 * vertex(here.x, 1) - 3.0 * vertex(here.x, 2) +
                          4.0 / 3.0 * vertex(here.x, 3) - 0.25 * vertex(here.x, 4);
  return {frame_tangent(kSegments * velocity), std::sqrt(2.0 * here.value * kSegments)};
}

}  // namespace stiefel::detail
