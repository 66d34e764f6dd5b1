#include "studies/library/interpolation/baselines.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <unsupported/Eigen/Splines>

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

/// A derivative of the given order of all B-splines on those knots, at t.
Vector b_splines(const Vector& knots, Index degree, double t, Index order = 0) {
  using Spline = Eigen::Spline<double, 1>;
  Vector values = Vector::Zero(knots.size() - degree - 1);
  values.segment(Spline::Span(t, degree, knots) - degree, degree + 1) =
      Spline::BasisFunctionDerivatives(t, order, degree, knots).row(order);
  return values;
}

enum class SplineEnds { natural, not_a_knot };

/// The interpolating spline of an odd degree, which must be 3 for natural ends. With too few nodes
/// for its knots, it is the interpolating polynomial.
WeightFunction spline_weights(const Vector& nodes, Index wanted_degree, SplineEnds ends) {
  const Index count = nodes.size();
  const bool is_natural = ends == SplineEnds::natural;
  const Index size = is_natural ? count + 2 : count;
  const Index degree = std::min(wanted_degree, size - 1);
  Vector sorted = nodes;
  std::sort(sorted.begin(), sorted.end());
  const Index inner = size - degree - 1;
  Vector knots = Vector::Constant(size + degree + 1, sorted[0]);
  knots.segment(degree + 1, inner) = sorted.segment((count - inner) / 2, inner);
  knots.tail(degree + 1).setConstant(sorted[count - 1]);
  Matrix system(size, size);
  for (Index i = 0; i < count; ++i) {
    system.col(i) = b_splines(knots, degree, nodes[i]);
  }
  if (is_natural) {
    system.col(count) = b_splines(knots, degree, sorted[0], 2).stableNormalized();
    system.col(count + 1) = b_splines(knots, degree, sorted[count - 1], 2).stableNormalized();
  }
  return [=, factors = Eigen::PartialPivLU<Matrix>(system)](const Vector& parameter) {
    return Vector(factors.solve(b_splines(knots, degree, parameter[0])).head(count));
  };
}

/// On a line, the kernel r³ gives the natural spline. Its dense system would lose all digits to
/// close nodes there.
WeightFunction cubic_weights(const Matrix& nodes, SplineEnds ends) {
  return nodes.cols() == 1 ? spline_weights(nodes, 3, ends) : cubic_kernel_weights(nodes);
}

/// W·atan(Σ)·Zᵀ, from the SVD of (V − UUᵀV)(UᵀV)⁻¹.
Matrix normal_coordinates(const Matrix& u, const Matrix& v) {
  const Svd svd = thin_svd(product(v, inverse(transposed_product(u, v))) - u);
  return product_transposed(svd.left * svd.values.array().atan().matrix().asDiagonal(), svd.right);
}

Matrix span_at_coordinates(const Matrix& u, const Matrix& coordinates) {
  const Svd svd = thin_svd(coordinates);
  const Matrix rotated = product(u, svd.right) * svd.values.array().cos().matrix().asDiagonal() +
                         svd.left * svd.values.array().sin().matrix().asDiagonal();
  return product_transposed(rotated, svd.right);
}

/// Amsallem and Farhat's method for subspaces: the kernel r³ and an affine part, in the Grassmann
/// manifold's normal coordinates at the nearest sample.
Baseline amsallem_farhat(const std::vector<Sample>& samples, const Matrix& nodes) {
  // The coordinates at the last centre are kept, since neighbouring parameters share it.
  return [&samples, nodes, weights_at = cubic_weights(nodes, SplineEnds::natural),
          centre = Index{-1}, coordinates = Matrix()](const Vector& parameter) mutable {
    const Index nearest = first_of_the_largest(-scaled_distances(nodes, parameter));
    const Matrix& u = samples[nearest].point;
    if (nearest != centre) {
      centre = -1;
      coordinates.resize(u.size(), nodes.rows());
      for (Index i = 0; i < nodes.rows(); ++i) {
        coordinates.col(i) = normal_coordinates(u, samples[i].point).reshaped();
      }
      centre = nearest;
    }
    const Matrix sum = product(coordinates, weights_at(parameter));
    return span_at_coordinates(u, sum.reshaped(u.rows(), u.cols()));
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

}  // namespace

Index first_of_the_largest(const Vector& values) {
  const double reach = values.maxCoeff() - 1e-9 * std::abs(values.maxCoeff());
  return std::find_if(values.begin(), values.end(),
                      [&](double value) { return !(value < reach); }) -
         values.begin();
}

std::vector<std::string> baseline_names(const std::vector<Sample>& samples, bool for_spans) {
  std::vector<std::string> names{"nearest", "entrywise"};
  if (samples[0].parameter.size() == 1) {
    names.emplace_back("spline-7");
  }
  if (std::ssize(samples) <= kMaxKrigedSamples) {
    names.emplace_back("kriging");
  }
  if (for_spans) {
    names.emplace_back("amsallem-farhat");
  }
  return names;
}

Baseline make_baseline(const std::string& name, const std::vector<Sample>& samples) {
  const Matrix nodes = sample_nodes(samples);
  if (name == "nearest") {
    return [&samples, nodes](const Vector& parameter) {
      return samples[first_of_the_largest(-scaled_distances(nodes, parameter))].point;
    };
  }
  if (name == "entrywise") {
    return polar_of_weighted_entries(samples, cubic_weights(nodes, SplineEnds::not_a_knot));
  }
  if (name == "spline-7") {
    return polar_of_weighted_entries(samples, spline_weights(nodes, 7, SplineEnds::not_a_knot));
  }
  return name == "kriging" ? polar_of_weighted_entries(samples, kriging_weights(samples))
                           : amsallem_farhat(samples, nodes);
}

}  // namespace stiefel::experiments
