#include "studies/library/optimisation/optimisation.hpp"

#include <utility>

#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::optimisation {
namespace {

/// tr(UᵀAUN) with A = diag(1, …, n)/n and N = diag(p, …, 1)/p, which is least at U = [I; 0].
Problem brockett_problem(Matrix start) {
  const auto n = static_cast<double>(start.rows());
  const auto p = static_cast<double>(start.cols());
  const Matrix weights = Vector::LinSpaced(start.rows(), 1.0 / n, 1.0) *
                         Vector::LinSpaced(start.cols(), 1.0, 1.0 / p).transpose();
  return {[weights](const Matrix& u) {
            const Matrix weighted = weights.cwiseProduct(u);
            return Evaluation{weighted.cwiseProduct(u).sum(), 2.0 * weighted};
          },
          std::move(start), weights.trace()};
}

/// ½‖AU − B‖² with A diagonal, from 0.2 to 1, and B = AV for a random point V.
Problem procrustes_problem(Matrix start, Random& random) {
  Vector a = Vector::LinSpaced(start.rows(), 0.2, 1.0);
  a(0) = a(1);  // If one entry is far the smallest, negating that row of V is a local minimum.
  Matrix solution = random_point(random, start.rows(), start.cols());
  // The orthogonal group has two components, and no solver can leave its own.
  if (start.rows() == start.cols()) {
    solution.col(0) *= determinant_sign(transposed_product(start, solution));
  }
  return {[a, solution](const Matrix& u) {
            const Matrix residual = a.asDiagonal() * (u - solution);
            return Evaluation{0.5 * residual.squaredNorm(), a.asDiagonal() * residual};
          },
          std::move(start), 0.0};
}

/// −Σ ‖diag(UᵀCₖU)‖² over five matrices Cₖ = diag(dₖ) + wₖwₖᵀ, which do not commute.
Problem joint_diagonalisation_problem(Matrix start, Random& random) {
  constexpr Index kMatrices = 5;
  const Matrix d = random.uniform(start.rows(), kMatrices);
  const Matrix w = random.normal(start.rows(), kMatrices).colwise().normalized();
  return {[d, w](const Matrix& u) {
            const Matrix overlaps = transposed_product(w, u);
            const Matrix diagonals = transposed_product(d, u.cwiseAbs2()) + overlaps.cwiseAbs2();
            return Evaluation{-diagonals.squaredNorm(),
                              -4.0 * (product(d, diagonals).cwiseProduct(u) +
                                      product(w, diagonals.cwiseProduct(overlaps)))};
          },
          std::move(start), std::nullopt};
}

}  // namespace

std::vector<std::string> problem_names() {
  return {"brockett", "procrustes", "joint-diagonalisation"};
}

Problem make_problem(const std::string& name, Index n, Index p, std::uint32_t seed) {
  Random random(seed);
  Matrix start = random_point(random, n, p);
  if (name == "brockett") {
    return brockett_problem(std::move(start));
  }
  return name == "procrustes" ? procrustes_problem(std::move(start), random)
                              : joint_diagonalisation_problem(std::move(start), random);
}

}  // namespace stiefel::optimisation
