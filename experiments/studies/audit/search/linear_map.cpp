#include "studies/audit/search/linear_map.hpp"

#include <algorithm>
#include <cmath>

#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::audit {
namespace {

constexpr double kLanczosResidual = 1e-9;
constexpr int kLanczosRestarts = 10;

/// Replaces `vector` by the leading Ritz vector of its Krylov space. True if that has converged.
bool lanczos_cycle(const LinearMap& map, Matrix& vector) {
  const Index size = vector.size();
  const Index limit = std::min(size, kLanczosVectors);
  Matrix basis(size, limit);
  Matrix tridiagonal = Matrix::Zero(limit, limit);
  basis.col(0) = vector.normalized();
  double scale = 0.0;
  Index next_test = 4;
  for (Index k = 0;; ++k) {
    const auto known = basis.leftCols(k + 1);
    Matrix next = map.adjoint(map.apply(basis.col(k).reshaped(map.rows, map.columns)));
    Eigen::Map<Matrix> entries(next.data(), size, 1);
    tridiagonal(k, k) = basis.col(k).dot(entries.col(0));
    add_product(entries, known, transposed_product(known, entries), -1.0);
    // Cancellation has magnified the rounding, off the subspace too, so both are cleaned again.
    entries = map.project(next).reshaped();
    add_product(entries, known, transposed_product(known, entries), -1.0);
    const double coupling = entries.norm();
    scale = std::max(scale, tridiagonal(k, k));

    const bool last = k + 1 == limit;
    if (last || k >= next_test || !(coupling > kLanczosResidual * scale)) {
      const SymmetricEigen ritz = symmetric_eigen(tridiagonal.topLeftCorner(k + 1, k + 1));
      const bool converged = coupling * std::abs(ritz.vectors(k, k)) <=
                             kLanczosResidual * std::max(scale, ritz.values(k));
      if (converged || last) {
        vector = product(known, ritz.vectors.col(k));
        return converged;
      }
      next_test = k + 2 + k / 5;
    }
    tridiagonal(k + 1, k) = coupling;
    basis.col(k + 1) = entries / coupling;
  }
}

}  // namespace

double amplification(const LinearMap& map, const Matrix& direction) {
  return map.apply(direction).norm() / direction.norm();
}

bool has_sound_adjoint(const LinearMap& map, const Matrix& direction) {
  if (!map.adjoint) {
    return false;
  }
  const Matrix image = map.apply(direction);
  const double paired = direction.cwiseProduct(map.adjoint(image)).sum();
  return std::abs(paired - image.squaredNorm()) <= 1e-8 * image.squaredNorm();
}

OperatorNorm lanczos_norm(const LinearMap& map, const Matrix& start) {
  Matrix vector = map.project(start).reshaped();
  for (int cycle = 0; cycle < kLanczosRestarts; ++cycle) {
    if (lanczos_cycle(map, vector)) {
      const Matrix direction = map.project(vector.reshaped(map.rows, map.columns)).normalized();
      return {amplification(map, direction), direction};
    }
  }
  throw ConvergenceError("the Lanczos iteration for an operator norm did not converge");
}

OperatorNorm dense_norm(const LinearMap& map) {
  const Index size = map.rows * map.columns;
  Matrix jacobian;
  for (Index k = 0; k < size; ++k) {
    const Matrix image =
        map.apply(map.project(Vector::Unit(size, k).reshaped(map.rows, map.columns)));
    jacobian.resize(image.size(), size);  // only the first call changes the size
    jacobian.col(k) = image.reshaped();
  }
  const Svd svd = thin_svd(jacobian);
  return {svd.values(0), map.project(svd.right.col(0).reshaped(map.rows, map.columns))};
}

}  // namespace stiefel::audit
