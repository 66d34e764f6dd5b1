#include "stiefel/interpolation/nodes.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "interpolation/core/node_checks.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

constexpr double kHullTolerance = 1e-9;

/// The least-squares solution of Ax = b that uses only the chosen columns.
Vector fit_with_columns(const Matrix& a, const Vector& b, const std::vector<Index>& chosen) {
  const Svd svd = thin_svd(a(Eigen::seqN(0, a.rows()), chosen));
  Vector along = transposed_product(svd.left, b);
  for (Index k = 0; k < along.size(); ++k) {
    along[k] = svd.values[k] > 1e-14 * svd.values[0] ? along[k] / svd.values[k] : 0.0;
  }
  Vector x = Vector::Zero(a.cols());
  x(chosen) = product(svd.right, along);
  return x;
}

/// Moves x ≥ 0 towards the fit on the chosen columns, dropping each one whose weight reaches zero.
void refit_non_negative(const Matrix& a, const Vector& b, std::vector<Index>& chosen, Vector& x) {
  while (!chosen.empty()) {
    const Vector fit = fit_with_columns(a, b, chosen);
    double step = 1.0;
    Index blocking = -1;
    for (const Index j : chosen) {
      if (fit[j] < 0 && x[j] / (x[j] - fit[j]) < step) {
        step = x[j] / (x[j] - fit[j]);
        blocking = j;
      }
    }
    x = (x + step * (fit - x)).cwiseMax(0.0);
    if (blocking < 0) {
      return;
    }
    x[blocking] = 0.0;
    std::erase(chosen, blocking);
  }
}

/// min ‖Ax − b‖ over x ≥ 0, by an active-set iteration.
double non_negative_residual(const Matrix& a, const Vector& b) {
  Vector x = Vector::Zero(a.cols());
  std::vector<Index> chosen;
  double residual = b.norm();
  for (Vector left_over = b; residual > kHullTolerance;) {
    Vector gain = transposed_product(a, left_over);
    for (const Index j : chosen) {
      gain[j] = 0.0;
    }
    Index best = 0;
    if (gain.maxCoeff(&best) <= 0.0) {
      break;
    }
    chosen.push_back(best);
    refit_non_negative(a, b, chosen, x);
    left_over = b - product(a, x);
    if (left_over.norm() >= residual) {
      break;
    }
    residual = left_over.norm();
  }
  return residual;
}

}  // namespace

Matrix scale_to_nodes(MatrixView nodes, MatrixView points) {
  detail::require_nodes(nodes);
  if (points.cols() != nodes.cols() || !points.allFinite()) {
    throw InvalidArgument("the points to scale must be finite and have the nodes' parameters");
  }
  Matrix scaled(points.rows(), points.cols());
  for (Index j = 0; j < nodes.cols(); ++j) {
    const double least = nodes.col(j).minCoeff();
    const double range = nodes.col(j).maxCoeff() - least;
    scaled.col(j) = (points.col(j).array() - least) / (range > 0 ? range : 1.0);
  }
  return scaled;
}

Index middle_node(MatrixView nodes) {
  const Matrix scaled = scale_to_nodes(nodes, nodes);
  const Vector offsets = (scaled.array() - 0.5).square().rowwise().sum();
  // Evenly spaced nodes tie, and rounding must not decide between them.
  const double least = offsets.minCoeff() + 1e-12;
  Index middle = -1;
  for (Index i = 0; i < nodes.rows(); ++i) {
    if (offsets[i] <= least && (middle < 0 || detail::precedes(nodes, i, middle))) {
      middle = i;
    }
  }
  return middle;
}

bool is_extrapolation(MatrixView nodes, const Vector& parameter) {
  detail::require_nodes(nodes);
  detail::require_parameter(nodes.cols(), parameter);
  for (Index j = 0; j < nodes.cols(); ++j) {
    if (parameter[j] < nodes.col(j).minCoeff() || parameter[j] > nodes.col(j).maxCoeff()) {
      return true;
    }
  }
  if (nodes.cols() == 1) {
    return false;
  }
  // Inside the hull, weights x ≥ 0 with sum 1 reproduce the parameter.
  Matrix a = Matrix::Ones(nodes.cols() + 1, nodes.rows());
  a.topRows(nodes.cols()) = scale_to_nodes(nodes, nodes).transpose();
  Vector b = Vector::Ones(nodes.cols() + 1);
  b.head(nodes.cols()) = scale_to_nodes(nodes, parameter.transpose()).transpose();
  return non_negative_residual(a, b) > kHullTolerance;
}

}  // namespace stiefel
