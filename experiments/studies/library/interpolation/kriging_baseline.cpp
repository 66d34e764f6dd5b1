// Ordinary kriging of the entries, with the kernel, the lengths and the nugget that have the
// largest restricted likelihood (Rasmussen and Williams, 2006, chapters 2, 4 and 5).

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "studies/library/interpolation/baselines.hpp"

namespace stiefel::experiments {
namespace {

using Correlation = double (*)(double distance);

/// Matérn 1/2, 3/2, 5/2 and 9/2, the rational quadratic and the Gaussian.
constexpr std::array<Correlation, 6> kCorrelations{
    [](double r) { return std::exp(-r); },
    [](double r) { return (1 + std::sqrt(3.0) * r) * std::exp(-std::sqrt(3.0) * r); },
    [](double r) {
      return (1 + std::sqrt(5.0) * r + 5 * r * r / 3) * std::exp(-std::sqrt(5.0) * r);
    },
    [](double r) {
      const double z = 3 * r;
      return (1 + z * (1 + z * (3.0 / 7 + z * (2.0 / 21 + z / 105)))) * std::exp(-z);
    },
    [](double r) { return 1 / (1 + r * r / 2); },
    [](double r) { return std::exp(-r * r / 2); }};

struct Vertex {
  Vector x;
  double cost = INFINITY;
};

/// Nelder and Mead's search, from the simplex that has these edges at the start.
Vertex simplex_minimum(const std::function<double(const Vector&)>& cost, const Vector& start,
                       const Vector& edges, Index budget) {
  constexpr double kCostTolerance = 0.03;
  const auto vertex = [&](const Vector& x) {
    --budget;
    return Vertex{x, cost(x)};
  };
  std::vector<Vertex> simplex{vertex(start)};
  for (Index j = 0; j < start.size(); ++j) {
    simplex.push_back(vertex(start + edges[j] * Vector::Unit(start.size(), j)));
  }
  for (;;) {
    std::ranges::stable_sort(simplex, {}, &Vertex::cost);
    Vertex& worst = simplex.back();
    if (budget <= 0 || worst.cost - simplex[0].cost < kCostTolerance) {
      return simplex[0];
    }
    Vector centre = Vector::Zero(start.size());
    for (Index k = 0; k < start.size(); ++k) {
      centre += simplex[k].x / static_cast<double>(start.size());
    }
    const auto beyond = [&](double by) { return vertex(centre + by * (centre - worst.x)); };
    const Vertex mirrored = beyond(1.0);
    if (mirrored.cost < simplex[0].cost) {
      const Vertex farther = beyond(2.0);
      worst = farther.cost < mirrored.cost ? farther : mirrored;
    } else if (mirrored.cost < simplex[start.size() - 1].cost) {
      worst = mirrored;
    } else if (const Vertex nearer = beyond(mirrored.cost < worst.cost ? 0.5 : -0.5);
               nearer.cost < std::min(mirrored.cost, worst.cost)) {
      worst = nearer;
    } else {
      for (Vertex& other : std::span(simplex).subspan(1)) {
        other = vertex(0.5 * (other.x + simplex[0].x));
      }
    }
  }
}

/// `logs` holds the logarithms of the lengths, and then that of the nugget.
class KrigingSystem {
 public:
  KrigingSystem(const Matrix& places, Correlation correlation, const Vector& logs)
      : correlation_(correlation),
        rates_((-logs.head(places.cols())).array().exp()),
        places_(rates_.asDiagonal() * places.transpose()) {
    const Index count = places.rows();
    Matrix lower = Matrix::Zero(count, count);
    for (Index j = 0; j < count; ++j) {
      lower.col(j).tail(count - j) = correlations(places_.col(j), j);
      lower(j, j) += 4e-16 * static_cast<double>(count) + std::exp(logs[places.cols()]);
    }
    factor_.compute(lower);
  }

  /// −2·log likelihood of samples whose rows have these inner products.
  double deviance(const Matrix& data) const {
    if (factor_.info() != Eigen::Success) {
      return INFINITY;
    }
    const Vector ones = factor_.matrixL().solve(Vector::Ones(data.rows()));
    Matrix whitened = factor_.matrixL().solve(data);
    const Eigen::RowVectorXd mean = ones.transpose() * whitened / ones.squaredNorm();
    whitened.noalias() -= ones * mean;
    const double value =
        static_cast<double>(data.rows() - 1) * std::log(whitened.squaredNorm() + 1e-300) +
        2 * factor_.matrixLLT().diagonal().array().log().sum() + std::log(ones.squaredNorm());
    return std::isnan(value) ? INFINITY : value;
  }

  Vector weights(const Vector& place) const {
    const Vector free = factor_.solve(correlations(rates_.cwiseProduct(place), 0));
    const Vector of_mean = factor_.solve(Vector::Ones(free.size()));
    return free + (1 - free.sum()) / of_mean.sum() * of_mean;
  }

 private:
  Vector correlations(const Vector& place, Index first) const {
    return (places_.rightCols(places_.cols() - first).colwise() - place)
        .colwise()
        .norm()
        .unaryExpr(correlation_);
  }

  Correlation correlation_;
  Vector rates_;
  Matrix places_;
  Eigen::LLT<Matrix> factor_;
};

/// A row for each sample, with the inner products of the samples less their mean.
Matrix compressed_entries(const std::vector<Sample>& samples) {
  Matrix entries(samples[0].point.size(), std::ssize(samples));
  for (Index i = 0; i < entries.cols(); ++i) {
    entries.col(i) = samples[i].point.reshaped();
  }
  const Svd svd = thin_svd(entries.colwise() - entries.rowwise().mean());
  return svd.right * svd.values.asDiagonal();
}

KrigingSystem likeliest_system(const Matrix& places, const Matrix& data) {
  const Index dimension = places.cols();
  const auto all_lengths_and_nugget = [&](double length, double nugget) {
    Vector logs = Vector::Constant(dimension + 1, length);
    logs[dimension] = nugget;
    return logs;
  };
  Vertex best{all_lengths_and_nugget(0.0, 0.0)};
  Correlation likeliest = kCorrelations[0];
  for (const Correlation correlation : kCorrelations) {
    const auto cost = [&](const Vector& logs) {
      return KrigingSystem(places, correlation, logs).deviance(data);
    };
    Vertex start = best;
    start.cost = INFINITY;
    for (const double length : Vector::LinSpaced(10, -4.0, 3.4).eval()) {
      for (const double nugget : {-40.0, -24.0, -16.0, -9.0, -4.0}) {
        const Vector logs = all_lengths_and_nugget(length, nugget);
        start = std::ranges::min(start, Vertex{logs, cost(logs)}, {}, &Vertex::cost);
      }
    }
    const Vertex found =
        simplex_minimum(cost, start.x, all_lengths_and_nugget(0.5, 2.0), 80 * dimension);
    if (found.cost < best.cost) {
      best = found;
      likeliest = correlation;
    }
  }
  return {places, likeliest, best.x};
}

}  // namespace

WeightFunction kriging_weights(const std::vector<Sample>& samples) {
  const Matrix nodes = sample_nodes(samples);
  return [nodes, system = likeliest_system(scale_to_nodes(nodes, nodes),
                                           compressed_entries(samples))](const Vector& parameter) {
    return system.weights(scale_to_nodes(nodes, parameter.transpose()).transpose());
  };
}

}  // namespace stiefel::experiments
