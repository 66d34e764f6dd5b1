#include "stiefel/interpolation/nodes.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "interpolation/core/indices.hpp"
#include "interpolation/core/node_checks.hpp"
#include "stiefel/interpolation/sample.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

constexpr double kHullTolerance = 1e-9;

/// Moves x ≥ 0 towards the fit on the chosen columns, dropping each one whose weight reaches zero.
void refit_non_negative(const Matrix& a, const Vector& b, std::vector<Index>& chosen, Vector& x) {
  while (!chosen.empty()) {
    Vector fit = Vector::Zero(a.cols());
    fit(chosen) =
        Vector(Matrix(a(Eigen::seqN(0, a.rows()), chosen)).colPivHouseholderQr().solve(b));
    Index blocking = 0;
    const double step =
        (fit.array() < 0).select(x.array() / (x - fit).array(), 1.0).minCoeff(&blocking);
    x = (x + step * (fit - x)).cwiseMax(0.0);
    if (!(step < 1.0)) {
      return;
    }
    x[blocking] = 0.0;
    std::erase(chosen, blocking);
  }
}

/// min ‖Ax − b‖ over x ≥ 0, by Lawson and Hanson's active-set iteration.
double non_negative_residual(const Matrix& a, const Vector& b) {
  Vector x = Vector::Zero(a.cols());
  std::vector<Index> chosen;
  Vector residual = b;
  for (double last = INFINITY; residual.norm() > kHullTolerance && residual.norm() < last;) {
    last = residual.norm();
    Vector gain = transposed_product(a, residual);
    for (const Index j : chosen) {
      gain[j] = 0.0;
    }
    if (Index best = 0; gain.maxCoeff(&best) > 0.0) {
      chosen.push_back(best);
      refit_non_negative(a, b, chosen, x);
      residual = b - product(a, x);
    }
  }
  return residual.norm();
}

}  // namespace

namespace detail {

void require_nodes(MatrixView nodes) {
  if (nodes.size() == 0) {
    throw InvalidArgument("there must be at least one sample, with at least one parameter");
  }
  if (!nodes.allFinite() || !std::isfinite(nodes.maxCoeff() - nodes.minCoeff())) {
    throw InvalidArgument("the samples' parameters and their range must be finite");
  }
}

void require_parameter(Index count, const Vector& parameter) {
  if (parameter.size() != count || !parameter.allFinite()) {
    throw InvalidArgument("expected " + std::to_string(count) + " finite parameter(s)");
  }
}

void require_spanning_nodes(MatrixView nodes) {
  Matrix affine = Matrix::Ones(nodes.rows(), nodes.cols() + 1);
  affine.rightCols(nodes.cols()) = scale_to_nodes(nodes, nodes);
  if (nodes.rows() < affine.cols() || singular_values(affine).minCoeff() < kDomainMargin) {
    throw InvalidArgument(
        "the samples must vary every parameter independently: these lie on one line or plane");
  }
}

bool precedes(MatrixView nodes, Index a, Index b) {
  return std::ranges::lexicographical_compare(nodes.row(a), nodes.row(b));
}

std::vector<Index> node_order(MatrixView nodes) {
  std::vector<Index> order = index_range(0, nodes.rows());
  std::ranges::stable_sort(order, [&](Index a, Index b) { return precedes(nodes, a, b); });
  return order;
}

std::vector<Index> order_of_distinct_nodes(MatrixView nodes) {
  std::vector<Index> order = node_order(nodes);
  for (std::size_t k = 1; k < order.size(); ++k) {
    if (!precedes(nodes, order[k - 1], order[k])) {
      throw InvalidArgument("samples " + std::to_string(order[k - 1]) + " and " +
                            std::to_string(order[k]) + " have the same parameter");
    }
  }
  return order;
}

}  // namespace detail

Matrix sample_nodes(std::span<const Sample> samples) {
  if (samples.empty()) {
    throw InvalidArgument("there are no samples");
  }
  const Sample& first = samples.front();
  const auto fits = [&](const Matrix& m) {
    return m.rows() == first.point.rows() && m.cols() == first.point.cols();
  };
  Matrix nodes(static_cast<Index>(samples.size()), first.parameter.size());
  for (Index i = 0; i < nodes.rows(); ++i) {
    const Sample& sample = samples[i];
    if (sample.parameter.size() != nodes.cols() || !fits(sample.point) ||
        (sample.derivative.size() != 0 && !fits(sample.derivative))) {
      throw InvalidArgument("sample " + std::to_string(i) +
                            " differs from sample 0 in shape or in its count of parameters");
    }
    nodes.row(i) = sample.parameter.transpose();
  }
  return nodes;
}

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
  const bool leaves_box = (parameter.transpose().array() < nodes.colwise().minCoeff().array() ||
                           parameter.transpose().array() > nodes.colwise().maxCoeff().array())
                              .any();
  if (leaves_box || nodes.cols() == 1) {
    return leaves_box;
  }
  // Inside the hull, weights x ≥ 0 with sum 1 reproduce the parameter.
  Matrix a = Matrix::Ones(nodes.cols() + 1, nodes.rows());
  a.topRows(nodes.cols()) = scale_to_nodes(nodes, nodes).transpose();
  Vector b = Vector::Ones(nodes.cols() + 1);
  b.head(nodes.cols()) = scale_to_nodes(nodes, parameter.transpose()).transpose();
  return non_negative_residual(a, b) > kHullTolerance;
}

}  // namespace stiefel
