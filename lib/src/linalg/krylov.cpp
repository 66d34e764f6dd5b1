#include "linalg/krylov.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/dense.hpp"

namespace stiefel::detail {

GmresResult gmres(const MatrixMap& map, const Matrix& b, double tolerance, int max_iterations) {
  const double size = frobenius(b);
  if (size == 0.0) {
    return {b, 0.0};
  }
  std::vector<Matrix> basis{b / size};
  std::vector<Eigen::JacobiRotation<double>> rotations(max_iterations);
  Matrix r(max_iterations + 1, max_iterations);
  Vector rotated = Vector::Unit(max_iterations + 1, 0);
  Index k = 0;
  for (; k < max_iterations && std::abs(rotated(k)) > tolerance; ++k) {
    Matrix next = map(basis.back());
    for (Index i = 0; i <= k; ++i) {
      r(i, k) = dot(basis[i], next);
      combine_into(next, {{1.0, &next}, {-r(i, k), &basis[i]}});
    }
    for (Index i = 0; i < k; ++i) {
      r.col(k).applyOnTheLeft(i, i + 1, rotations[i].adjoint());
    }
    const double remainder = frobenius(next);
    const double diagonal = std::hypot(r(k, k), remainder);
    if (!(diagonal > 1e-14)) {  // the map is singular on this space
      break;
    }
    // Where the space is invariant, the remainder is rounding, and the residual becomes 0.
    rotations[k] = {r(k, k) / diagonal, remainder > 1e-15 * diagonal ? -remainder / diagonal : 0.0};
    r(k, k) = diagonal;
    rotated.applyOnTheLeft(k, k + 1, rotations[k].adjoint());
    basis.emplace_back(next / remainder);
  }
  const Vector weights =
      r.topLeftCorner(k, k).triangularView<Eigen::Upper>().solve(rotated.head(k));
  Matrix solution = Matrix::Zero(b.rows(), b.cols());
  for (Index i = 0; i < k; ++i) {
    combine_into(solution, {{1.0, &solution}, {size * weights(i), &basis[i]}});
  }
  return {solution, std::abs(rotated(k))};
}

Matrix Anderson::next(const Matrix& x, Matrix step) {
  Sample before = std::exchange(last_, {Matrix(), combine({{1.0, &x}, {1.0, &step}})});
  last_.step = std::move(step);
  if (before.step.size() != 0) {
    combine_into(before.step, {{1.0, &last_.step}, {-1.0, &before.step}});
    if (const double scale = 1.0 / frobenius(before.step); std::isfinite(scale)) {
      before.step *= scale;
      combine_into(before.image, {{scale, &last_.image}, {-scale, &before.image}});
      const Index newest = count_++ % gram_.rows();
      differences_.resize(std::min(count_, gram_.rows()));
      differences_[newest] = std::move(before);
      for (Index i = 0; i < std::ssize(differences_); ++i) {
        gram_(i, newest) = gram_(newest, i) = dot(differences_[i].step, differences_[newest].step);
      }
    }
  }
  const Index size = std::ssize(differences_);
  Vector weights(size);
  for (Index i = 0; i < size; ++i) {
    weights(i) = dot(differences_[i].step, last_.step);
  }
  // The shift keeps the normal equations definite when the differences are dependent.
  plus_identity(gram_.topLeftCorner(size, size), 1e-10).llt().solveInPlace(weights);
  std::vector<Scaled> terms{{1.0, &last_.image}};
  for (Index i = 0; i < size; ++i) {
    terms.push_back({-weights(i), &differences_[i].image});
  }
  Matrix next;
  combine_into(next, terms);
  return next;
}

}  // namespace stiefel::detail
