#include "stiefel/interpolation/barycentre.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>
#include "stiefel/linalg/cancellation.hpp"

#include "interpolation/core/gauge.hpp"
#include "interpolation/core/naming.hpp"

namespace stiefel {
namespace {

/// A change of the spread that may be the error of the logarithms.
constexpr double kLevelSpread = 1e-11;

/// A candidate X, as the chart anchored there, and Σ wᵢ R_X⁻¹(Uᵢ).
struct Balance {
  std::unique_ptr<Chart> chart;
  Matrix pull;
  double spread;  // Σ wᵢ dist²(X, Uᵢ), if the chart is Exp and Log
};

struct WeightedPoints {
  const ChartType& type;
  std::span<const Matrix> points;
  Vector weights;
  double beta;
  bool of_spans;

  static Matrix towards(const Matrix& centre, const Matrix& point) {
    detail::Datum datum{point};
    detail::align_to(datum, centre, detail::Freedom::span);
    return std::move(datum.value);
  }

  Balance balance_at(Matrix centre) const {
    Matrix pull = Matrix::Zero(centre.rows(), centre.cols());
    std::unique_ptr<Chart> chart = type.make(std::move(centre), beta);
    const Matrix& anchor = chart->anchor();
    double spread = 0.0;
    for (Index i = 0; i < weights.size(); ++i) {
      if (weights[i] == 0.0) {
        continue;
      }
      throw_if_cancelled();
      const Matrix xi = detail::naming_sample(i, [&] {
        return of_spans ? chart->inverse(towards(anchor, points[i])) : chart->inverse(points[i]);
      });
      pull += weights[i] * xi;
      spread += type.follows_metric ? weights[i] * inner_product(anchor, xi, xi, beta) : 0.0;
    }
    return {std::move(chart), std::move(pull), spread};
  }

  Balance first_balance() const {
    Index heaviest = 0;
    weights.maxCoeff(&heaviest);
    try {
      Matrix mean = Matrix::Zero(points[0].rows(), points[0].cols());
      for (Index i = 0; i < weights.size(); ++i) {
        mean += weights[i] * (of_spans ? towards(points[heaviest], points[i]) : points[i]);
      }
      mean = project_to_manifold(mean);
      return balance_at(std::move(mean));
    } catch (const DomainError&) {
      return balance_at(points[heaviest]);
    }
  }

  /// Empty if the step leaves the chart's domain or does not help. The residual jumps where a
  /// point crosses the cut locus, and the spread does not, so that decides until it is level.
  std::optional<Balance> improved(const Balance& from, double step) const {
    try {
      Balance next = balance_at(from.chart->retract(step * from.pull));
      const bool is_level = std::abs(next.spread - from.spread) <= kLevelSpread * from.spread;
      if (is_level ? next.pull.norm() < from.pull.norm() : next.spread < from.spread) {
        return next;
      }
      return std::nullopt;
    } catch (const DomainError&) {
      return std::nullopt;
    }
  }
};

void require_weighted_points(std::span<const Matrix> points, const Vector& weights) {
  if (points.empty() || weights.size() != static_cast<Index>(points.size()) ||
      !std::isfinite(weights.sum()) || weights.minCoeff() < 0 || weights.sum() == 0) {
    throw InvalidArgument(
        "a barycentre needs one finite weight for each point, none negative and not all zero");
  }
  for (const Matrix& point : points) {
    if (point.rows() != points[0].rows() || point.cols() != points[0].cols()) {
      throw InvalidArgument("the points of a barycentre must have one shape");
    }
  }
}

}  // namespace

Barycentre barycentre(const ChartType& chart, std::span<const Matrix> points, const Vector& weights,
                      const BarycentreOptions& options) {
  require_weighted_points(points, weights);
  if (!(options.tolerance > 0)) {
    throw InvalidArgument("the tolerance of a barycentre must be positive");
  }
  const WeightedPoints problem{chart, points, weights / weights.sum(), options.beta,
                               options.of_spans};
  Balance current = problem.first_balance();
  int iterations = 0;
  // The plain step 1 overshoots where an inverse grows like a tangent function, so the step
  // follows the last secant, and is halved until the residual falls.
  for (double step = 1.0; current.pull.norm() > options.tolerance; ++iterations) {
    if (iterations >= options.max_iterations || step < 1e-9) {
      std::ostringstream message;
      message << "the barycentre stalled at residual " << current.pull.norm() << " after "
              << iterations << " iterations";
      throw ConvergenceError(message.str());
    }
    if (std::optional<Balance> next = problem.improved(current, step)) {
      const auto change = current.pull - next->pull;
      const double secant = step * current.pull.cwiseProduct(change).sum() / change.squaredNorm();
      step = secant > 0.0 ? std::clamp(secant, step / 8, 4.0) : 1.0;
      current = std::move(*next);
    } else {
      step /= 2;
    }
  }
  return {current.chart->anchor(), current.pull.norm(), iterations};
}

Barycentre subspace_mean(std::span<const Matrix> points, const Vector& weights) {
  return barycentre(chart_type("quasi-geodesic"), points, weights, {.of_spans = true});
}

}  // namespace stiefel
