#include <array>
#include <utility>
#include <vector>

#include "geometry/log/local_solvers.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

// The target is F + εD, where F is E with some directions negated. A whole manifold of geodesics
// reaches F. Which one continues to the target depends on D and hardly on ε, but the problem is
// ill-conditioned for small ε: within 1e-9 of −U, descent alone mostly fails. So this follows the
// shortest geodesic as a larger ε halves, and extrapolates to the target's own.

namespace stiefel::detail {
namespace {

constexpr std::array kFlipOffsets{8e-3, 4e-3, 2e-3, 1e-3};

/// F; empty if no direction is negated to within the last offset.
Matrix nearest_flip(const Matrix& target) {
  const Matrix anchor = Matrix::Identity(target.rows(), target.cols());
  const Svd svd = thin_svd(target + anchor);
  const Index count = (svd.values.array() < kFlipOffsets.back()).count();
  if (count == 0) {
    return {};
  }
  const Matrix flipped = product(anchor, svd.right.rightCols(count));
  Matrix columns = product(target, svd.right);
  columns -= product(flipped, transposed_product(flipped, columns));
  columns.rightCols(count) = -flipped;
  return product_transposed(polar(columns).orthonormal, svd.right);
}

/// The polynomial through the tangents at the first offsets, by Neville's scheme.
Matrix extrapolated_tangent(std::vector<Matrix> tangents, double offset) {
  for (std::size_t width = 1; width < tangents.size(); ++width) {
    for (std::size_t i = 0; i + width < tangents.size(); ++i) {
      const double weight =
          (offset - kFlipOffsets[i]) / (kFlipOffsets[i + width] - kFlipOffsets[i]);
      tangents[i] += weight * (tangents[i + 1] - tangents[i]);
    }
  }
  return tangents.front();
}

}  // namespace

std::optional<Matrix> continue_to_flip(const FrameProblem& problem, const GlobalSolver& search) {
  const Matrix flip = nearest_flip(problem.target);
  const double epsilon = flip.size() == 0 ? 0.0 : (problem.target - flip).norm();
  if (epsilon <= 0.5 * problem.tolerance || epsilon >= kFlipOffsets.back()) {
    return std::nullopt;
  }
  FrameProblem easier = problem;
  std::vector<Matrix> tangents;
  for (const double offset : kFlipOffsets) {
    easier.target = polar(Matrix(flip + offset / epsilon * (problem.target - flip))).orthonormal;
    std::optional<LogResult> found =
        tangents.empty() ? search(easier) : descend(easier, extrapolated_tangent(tangents, offset));
    if (!found) {
      break;
    }
    tangents.push_back(std::move(found->tangent));
  }
  return tangents.empty() ? std::nullopt : std::optional(extrapolated_tangent(tangents, epsilon));
}

}  // namespace stiefel::detail
