#include "studies/library/interpolation/baselines.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::experiments {
namespace {

Vector scaled_distances(const Matrix& nodes, const Vector& parameter) {
  const Matrix place = scale_to_nodes(nodes, parameter.transpose());
  return (scale_to_nodes(nodes, nodes).rowwise() - place.row(0)).rowwise().norm();
}

/// Of two that are equally near it is the first, however the distances were rounded.
Index nearest_node(const Matrix& nodes, const Vector& parameter) {
  const Vector distances = scaled_distances(nodes, parameter);
  const double reach = distances.minCoeff() * (1 + 1e-9);
  Index nearest = 0;
  while (distances[nearest] > reach) {
    ++nearest;
  }
  return nearest;
}

WeightFunction cubic_kernel_weights(const Matrix& nodes) {
  const Index count = nodes.rows();
  const Index size = count + 1 + nodes.cols();
  const auto terms = [=](const Vector& parameter) {
    Vector values(size);
    values << scaled_distances(nodes, parameter).array().cube().matrix(), 1.0,
        scale_to_nodes(nodes, parameter.transpose()).transpose();
    return values;
  };
  Matrix system = Matrix::Zero(size, size);
  for (Index i = 0; i < count; ++i) {
    system.col(i) = terms(nodes.row(i).transpose());
    system.row(i) = system.col(i).transpose().eval();
  }
  const Matrix coefficients = solve(system, Matrix::Identity(size, count));
  return [=](const Vector& parameter) {
    return Vector(transposed_product(coefficients, terms(parameter)));
  };
}

enum class SplineEnds { natural, not_a_knot };

/// The spline's second derivatives at ascending knots, as a matrix that acts on its values there.
Matrix spline_moments(const Vector& knots, SplineEnds ends) {
  const Index count = knots.size();
  const Vector h = knots.tail(count - 1) - knots.head(count - 1);
  Matrix system = Matrix::Identity(count, count);
  Matrix differences = Matrix::Zero(count, count);
  for (Index i = 1; i + 1 < count; ++i) {
    const double span = h[i - 1] + h[i];
    system.row(i).segment(i - 1, 3) << h[i - 1] / span, 2.0, h[i] / span;
    differences.row(i).segment(i - 1, 3) << 6 / (span * h[i - 1]), -6 / (h[i - 1] * h[i]),
        6 / (span * h[i]);
  }
  if (ends == SplineEnds::not_a_knot && count == 3) {
    system(0, 1) = system(2, 1) = -1.0;
  } else if (ends == SplineEnds::not_a_knot && count > 3) {
    for (const auto& [row, left] : {std::pair<Index, Index>{0, 0}, {count - 1, count - 3}}) {
      const double span = h[left] + h[left + 1];
      system.row(row).segment(left, 3) << h[left + 1] / span, -1.0, h[left] / span;
    }
  }
  return solve(system, differences);
}

WeightFunction cubic_spline_weights(const Vector& nodes, SplineEnds ends) {
  std::vector<Index> order(nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index i) { return nodes[i]; });
  const Vector knots = nodes(order);
  const Matrix moments = spline_moments(knots, ends);
  return [=](const Vector& parameter) {
    Index i = 0;
    while (i + 2 < knots.size() && knots[i + 1] < parameter[0]) {
      ++i;
    }
    const double h = knots[i + 1] - knots[i];
    const double after = (parameter[0] - knots[i]) / h;
    Vector sorted = Vector::Zero(knots.size());
    for (const auto& [knot, share] : {std::pair{i, 1 - after}, {i + 1, after}}) {
      sorted += h * h / 6 * share * (share * share - 1) * moments.row(knot).transpose();
      sorted[knot] += share;
    }
    Vector weights(knots.size());
    weights(order) = sorted;
    return weights;
  };
}

/// On a line, the kernel r³ gives the natural spline. Its dense system would lose all digits to
/// close nodes there.
WeightFunction cubic_weights(const Matrix& nodes, SplineEnds ends) {
  return nodes.cols() == 1 ? cubic_spline_weights(nodes, ends) : cubic_kernel_weights(nodes);
}

/// All B-splines on those knots at t, by the recurrence of Cox and de Boor.
Vector b_splines(const Vector& knots, Index degree, double t) {
  const Index count = knots.size() - degree - 1;
  Index span = degree;
  while (span + 1 < count && knots[span + 1] <= t) {
    ++span;
  }
  Vector values = Vector::Unit(count + 1, span);
  for (Index k = 1; k <= degree; ++k) {
    const auto rise = [&](Index i) {
      return values[i] == 0.0 ? 0.0 : (t - knots[i]) / (knots[i + k] - knots[i]);
    };
    for (Index i = span - k; i <= span; ++i) {
      values[i] = rise(i) * values[i] + (1 - rise(i + 1)) * values[i + 1];
    }
  }
  return values.head(count);
}

WeightFunction septic_weights(const Vector& nodes) {
  const Index count = nodes.size();
  const Index degree = std::min<Index>(7, count - 1);
  Vector sorted = nodes;
  std::sort(sorted.begin(), sorted.end());
  Vector knots = Vector::Constant(count + degree + 1, sorted[0]);
  knots.tail(degree + 1).setConstant(sorted[count - 1]);
  for (Index i = degree + 1; i < count; ++i) {
    knots[i] = sorted[i - 4];
  }
  Matrix system(count, count);
  for (Index i = 0; i < count; ++i) {
    system.col(i) = b_splines(knots, degree, nodes[i]);
  }
  return [knots, degree, factors = Eigen::PartialPivLU<Matrix>(system)](const Vector& parameter) {
    return Vector(factors.solve(b_splines(knots, degree, parameter[0])));
  };
}

/// W·atan(Σ)·Zᵀ, from the SVD of (V − UUᵀV)(UᵀV)⁻¹.
Matrix normal_coordinates(const Matrix& u, const Matrix& v) {
  const Svd svd = thin_svd(product(v, inverse(transposed_product(u, v))) - u);
  return product_transposed(svd.left * svd.values.array().atan().matrix().asDiagonal(), svd.right);
}

Matrix span_at_coordinates(const Matrix& u, const Matrix& coordinates) {
  const Svd svd = thin_svd(coordinates);
  Matrix turned = product(u, svd.right);
  for (Index j = 0; j < turned.cols(); ++j) {
    turned.col(j) =
        std::cos(svd.values[j]) * turned.col(j) + std::sin(svd.values[j]) * svd.left.col(j);
  }
  return product_transposed(turned, svd.right);
}

}  // namespace

Baseline nearest_sample(const std::vector<Sample>& samples) {
  return [&samples, nodes = sample_nodes(samples)](const Vector& parameter) {
    return samples[nearest_node(nodes, parameter)].point;
  };
}

Baseline polar_of_weighted_entries(const std::vector<Sample>& samples, WeightFunction weights_at) {
  return [&samples, weights_at = std::move(weights_at)](const Vector& parameter) {
    const Vector weights = weights_at(parameter);
    Matrix sum = 0.0 * samples[0].point;
    for (Index i = 0; i < weights.size(); ++i) {
      sum += weights[i] * samples[i].point;
    }
    return polar(sum).orthonormal;
  };
}

Baseline entrywise_spline(const std::vector<Sample>& samples) {
  return polar_of_weighted_entries(samples,
                                   cubic_weights(sample_nodes(samples), SplineEnds::not_a_knot));
}

Baseline entrywise_septic_spline(const std::vector<Sample>& samples) {
  return polar_of_weighted_entries(samples, septic_weights(sample_nodes(samples)));
}

Baseline amsallem_farhat(const std::vector<Sample>& samples) {
  const Matrix nodes = sample_nodes(samples);
  // The coordinates at the last centre are kept, since neighbouring parameters share it.
  return
      [&samples, nodes, weights_at = cubic_weights(nodes, SplineEnds::natural), centre = Index{-1},
       coordinates = std::vector<Matrix>()](const Vector& parameter) mutable {
        const Index nearest = nearest_node(nodes, parameter);
        const Matrix& u = samples[nearest].point;
        if (nearest != centre) {
          centre = -1;
          coordinates.clear();
          for (const Sample& sample : samples) {
            coordinates.push_back(normal_coordinates(u, sample.point));
          }
          centre = nearest;
        }
        const Vector weights = weights_at(parameter);
        Matrix sum = 0.0 * u;
        for (Index i = 0; i < weights.size(); ++i) {
          sum += weights[i] * coordinates[i];
        }
        return span_at_coordinates(u, sum);
      };
}

}  // namespace stiefel::experiments
