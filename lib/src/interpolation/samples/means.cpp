#include "stiefel/interpolation/barycentre.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "interpolation/core/naming.hpp"
#include "interpolation/samples/preparation.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/cancellation.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

// Gradient descent on Σ wᵢ dist²(X, Uᵢ). Widely spread points give that cost many local minima, so
// the descent is then repeated from other starts, and the least cost wins.

namespace stiefel {
namespace detail {
namespace {

/// A relative change of the cost below this may be the error of the logarithms.
constexpr double kCostRounding = 1e-11;

/// A trial stops at this residual, where its cost is known to about the square of it.
constexpr double kTrialResidual = 1e-4;

/// How many of m samples to start from, and to move across their cut locus in each round. A
/// descent takes time in proportion to m, so large sets get fewer.
Index start_count(Index m) { return std::min(m, std::clamp<Index>(1500 / m, 4, 32)); }

/// A candidate X for the mean.
struct MeanIterate {
  std::shared_ptr<const Chart> chart;  // anchored at X
  Matrix gradient;                     // Σ wᵢ R_X⁻¹(Uᵢ), which points downhill
  double cost = 0.0;                   // 0 for a chart that measures no distance
  int iterations = 0;
};

struct WeightedPoint {
  const Matrix* point;
  double weight;
  Index sample;
  double key = 0.0;  // by which the points were last sorted
};

class MeanSolver {
 public:
  MeanSolver(const ChartType& type, Index count, const std::function<const Matrix&(Index)>& point,
             const Vector& weights, const BarycentreOptions& options, Alignment alignment,
             bool is_complex)
      : type_(type), options_(options), alignment_(alignment), is_complex_(is_complex) {
    if (count == 0 || weights.size() != count || !std::isfinite(weights.sum()) ||
        weights.minCoeff() < 0 || weights.sum() == 0) {
      throw InvalidArgument(
          "a barycentre needs one finite weight for each point, none negative and not all zero");
    }
    if (!(options.tolerance > 0)) {
      throw InvalidArgument("the tolerance of a barycentre must be positive");
    }
    sum_ = Matrix::Zero(point(0).rows(), point(0).cols());
    for (Index i = 0; i < count; ++i) {
      require_shape(point(i), sum_.rows(), sum_.cols(), "each point of a barycentre");
      require_finite(point(i), "each point of a barycentre");
      if (weights[i] > 0.0) {
        points_.push_back({&point(i), weights[i] / weights.sum(), i});
        sum_ += points_.back().weight * point(i);
      }
    }
    // Sort canonically, so that ties do not depend on the input order.
    std::ranges::sort(points_, [](const WeightedPoint& a, const WeightedPoint& b) {
      return std::ranges::lexicographical_compare(a.point->reshaped(), b.point->reshaped());
    });
    sort_by([&](const Matrix& u) { return transposed_product(u, sum_).norm(); });
  }

  Barycentre solve() {
    try_start([&] { return chordal_mean(); });
    // Within a quarter of a full turn the cost is convex, so it has no other minimum there.
    const auto is_far = [&](const WeightedPoint& one) {
      return widest_square(*best_->chart, *one.point) >= std::pow(full_turn() / 4, 2);
    };
    if (!best_ || (measures_distance() && std::ranges::any_of(points_, is_far))) {
      search();
    }
    // If no start has succeeded, the first is repeated, for its error.
    const MeanIterate mean = descend(best_ ? *best_ : at(chordal_mean()), options_.tolerance);
    return {aligned(mean.chart->anchor(), sum_), mean.gradient.norm(), mean.iterations};
  }

 private:
  bool measures_distance() const {
    return type_.follows_metric ||
           (alignment_ == Alignment::procrustes && type_.name == "quasi-geodesic");
  }

  Matrix aligned(const Matrix& point, const Matrix& reference) const {
    return alignment_ == Alignment::none
               ? point
               : product(point, matching_rotation(reference, point, alignment_, is_complex_));
  }

  Matrix coordinates(const Chart& chart, const Matrix& point) const {
    throw_if_cancelled();
    return chart.inverse(aligned(point, chart.anchor()));
  }

  /// Puts the points with the largest key first.
  void sort_by(const std::function<double(const Matrix&)>& key) {
    for (WeightedPoint& one : points_) {
      one.key = rounded_distance(key(*one.point));
    }
    std::ranges::stable_sort(points_, std::greater<>(), &WeightedPoint::key);
  }

  MeanIterate at(Matrix centre) const {
    MeanIterate iterate{type_.make(std::move(centre), options_.beta), 0.0 * sum_};
    for (const WeightedPoint& one : points_) {
      const Matrix xi =
          naming_sample(one.sample, [&] { return coordinates(*iterate.chart, *one.point); });
      iterate.gradient += one.weight * xi;
      if (measures_distance()) {
        iterate.cost += one.weight * inner_product(iterate.chart->anchor(), xi, xi, options_.beta);
      }
    }
    return iterate;
  }

  /// The projected arithmetic mean. Aligning the points to it moves it, so that is repeated.
  Matrix chordal_mean() const {
    constexpr int kRounds = 3;
    Matrix mean = *points_[0].point;
    for (int round = 0; round < (alignment_ == Alignment::none ? 1 : kRounds); ++round) {
      Matrix sum = 0.0 * sum_;
      for (const WeightedPoint& one : points_) {
        sum += one.weight * aligned(*one.point, mean);
      }
      mean = project_to_manifold(sum);
    }
    return mean;
  }

  /// The leading left singular vectors of all points side by side.
  Matrix pooled_span() const {
    const Index p = sum_.cols();
    Matrix all(sum_.rows(), std::ssize(points_) * p);
    for (Index k = 0; k < std::ssize(points_); ++k) {
      all.middleCols(k * p, p) = std::sqrt(points_[k].weight) * *points_[k].point;
    }
    return thin_svd(all).left.leftCols(p);
  }

  /// Compare costs, and gradients only if the costs agree to rounding: the cost is continuous
  /// across the cut locus, while the gradient jumps.
  static bool is_better(const MeanIterate& next, const MeanIterate& last) {
    return std::abs(next.cost - last.cost) <= kCostRounding * last.cost
               ? next.gradient.norm() < last.gradient.norm()
               : next.cost < last.cost;
  }

  /// The plain step 1 overshoots where an inverse grows like a tangent function. So the step
  /// follows the last secant, as Barzilai and Borwein's does, and is halved until it helps.
  MeanIterate descend(MeanIterate current, double tolerance) const {
    int iterations = current.iterations;
    for (double step = 1.0; current.gradient.norm() > tolerance; ++iterations) {
      if (iterations >= options_.max_iterations || step < 1e-9) {
        throw ConvergenceError("the barycentre stalled at residual " +
                               show(current.gradient.norm()) + " after " +
                               std::to_string(iterations) + " iterations");
      }
      MeanIterate next;
      if (!succeeds([&] { next = at(current.chart->retract(step * current.gradient)); }) ||
          !is_better(next, current)) {
        step /= 2;
        continue;
      }
      const Matrix change = current.gradient - next.gradient;
      const double secant =
          step * current.gradient.cwiseProduct(change).sum() / change.squaredNorm();
      step = secant > 0.0 ? std::clamp(secant, step / 8, 8 * std::max(step, 0.5)) : 1.0;
      current = std::move(next);
    }
    current.iterations = iterations;
    return current;
  }

  /// Whether the descent from a start gives a new best.
  bool try_start(const std::function<Matrix()>& start) {
    const double tolerance = std::max(options_.tolerance, kTrialResidual);
    MeanIterate found;
    if (!succeeds([&] { found = descend(at(start()), tolerance); }) ||
        (best_ && found.cost >= best_->cost - 10 * kTrialResidual * kTrialResidual)) {
      return false;
    }
    best_ = std::move(found);
    return true;
  }

  /// The period of a column's rotation angle: 2π, or π if its sign is arbitrary.
  double full_turn() const { return (alignment_ == Alignment::none ? 2 : 1) * std::numbers::pi; }

  /// The square of the widest angle between the chart's anchor and a point.
  double widest_square(const Chart& chart, const Matrix& point) const {
    return spectral_norm(gram(coordinates(chart, point)));
  }

  /// Where the mean would move if the point's widest angle were taken the other way round.
  Matrix across_cut_locus(const Chart& chart, const WeightedPoint& one) const {
    const Matrix xi = coordinates(chart, *one.point);
    const SymmetricEigen squares = symmetric_eigen(gram(xi));
    const double largest = std::max(squares.values.maxCoeff(), kEpsilon);
    const Matrix widest =
        squares.vectors.rightCols((squares.values.array() > 0.99 * largest).count());
    const Matrix part = product_transposed(product(xi, widest), widest);
    return chart.retract(
        project_to_tangent(chart.anchor(), -one.weight * full_turn() / std::sqrt(largest) * part));
  }

  void search() {
    if (alignment_ == Alignment::procrustes) {
      const Matrix pooled = pooled_span();
      sort_by([&](const Matrix& u) { return transposed_product(pooled, u).norm(); });
      // Unlike the singular vectors, this basis of their span keeps a complex structure.
      try_start([&] {
        return project_to_manifold(product(pooled, transposed_product(pooled, *points_[0].point)));
      });
    }
    const Index count = start_count(std::ssize(points_));
    for (Index k = 0; k < count && (!best_ || measures_distance()); ++k) {
      try_start([&] { return *points_[k * std::ssize(points_) / count].point; });
    }
    // Neighbouring minima differ in the side from which one distant point is reached.
    for (bool improves = best_ && measures_distance(); improves;) {
      const std::shared_ptr<const Chart> chart = best_->chart;
      sort_by([&](const Matrix& u) { return widest_square(*chart, u); });
      improves = std::ranges::any_of(std::span(points_).first(count), [&](const auto& one) {
        return try_start([&] { return across_cut_locus(*chart, one); });
      });
    }
  }

  const ChartType& type_;
  BarycentreOptions options_;
  Alignment alignment_;
  bool is_complex_;
  std::vector<WeightedPoint> points_;
  Matrix sum_;  // Σ wᵢUᵢ as given, which fixes whatever the alignment leaves free in the result
  std::optional<MeanIterate> best_;
};

}  // namespace

Barycentre mean_of_samples(const Dataset& data, const ChartType& chart, const Vector& weights,
                           double beta) {
  const auto point = [&](Index i) -> const Matrix& { return data.bases[i].value; };
  Alignment alignment = data.alignment;
  if (alignment == Alignment::automatic) {
    alignment = data.is_in_one_component() ? Alignment::none : Alignment::signs;
  }
  return MeanSolver(chart, data.nodes.rows(), point, weights, {.beta = beta}, alignment,
                    data.is_complex)
      .solve();
}

}  // namespace detail

Barycentre barycentre(const ChartType& chart, std::span<const Matrix> points, const Vector& weights,
                      const BarycentreOptions& options) {
  const auto point = [&](Index i) -> const Matrix& { return points[i]; };
  const Alignment alignment = options.of_spans ? Alignment::procrustes : Alignment::none;
  return detail::MeanSolver(chart, std::ssize(points), point, weights, options, alignment, false)
      .solve();
}

Barycentre subspace_mean(std::span<const Matrix> points, const Vector& weights) {
  return barycentre(chart_type("quasi-geodesic"), points, weights, {.of_spans = true});
}

}  // namespace stiefel
