#include <cmath>
#include <memory>
#include <numbers>
#include <utility>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/batch_charts.hpp"
#include "studies/library/accuracy/accuracy.hpp"
#include "studies/library/accuracy/reference.hpp"

namespace stiefel::accuracy {
namespace {

constexpr std::pair<const char*, double> kTangentLengths[] = {{"near", 1e-6}, {"easy", 1.0}};
constexpr double kLongTangent = 100.0;

// A curve from the anchor that rotates one direction of its span by an angle: into the span
// ("turn") or out of it ("tilt"). A random curve would miss most edges, which are thin sets, and
// these two meet them all by the angle π. The other directions move a little, at random.
struct CurveToEdge {
  CurveToEdge(Random& random, Index n, Index p, bool tilts) : plane(n, 2) {
    const Matrix frame = random_point(random, n, std::min(n, p + 1));
    anchor = frame.leftCols(p);
    const Matrix mixed = product(anchor, random_point(random, p, p));
    plane << mixed.col(0), tilts ? frame.col(p) : mixed.col(1);
    const Matrix off_plane = plus_identity(-product_transposed(plane, plane));
    const Matrix generator =
        skew_part(product(product_transposed(off_plane, random.normal(n, n)), off_plane));
    start = exponential(anchor, product(generator, anchor) / (3 * std::sqrt(n)), kCanonical);
  }

  Matrix at(double angle) const {
    Matrix change(2, 2);
    change << std::cos(angle) - 1, -std::sin(angle), std::sin(angle), std::cos(angle) - 1;
    return start + product(plane, product(change, transposed_product(plane, start)));
  }

  Matrix anchor;
  Matrix plane;
  Matrix start;
};

// The first point of the curve whose margin is `target` to within a tenth, if there is one. The
// walk follows secants and so stays inside, since a margin can be slow to find on the edge itself.
std::optional<Matrix> point_near_edge(const Chart& chart, const CurveToEdge& curve, double target) {
  constexpr int kMaxSteps = 200;
  double angle = 0.0;
  double margin = chart.margin(curve.at(angle));
  double stride = 0.5;
  double step = stride;
  for (int count = 0; count < kMaxSteps && angle < std::numbers::pi; ++count) {
    step = std::min(step, std::numbers::pi - angle);
    const double next = chart.margin(curve.at(angle + step));
    if (std::abs(next - target) < target / 10) {
      return curve.at(angle + step);
    }
    if (next < target) {
      step = stride = step / 2;
    } else {
      angle += step;
      step = next < margin ? std::min(stride, step * (next - target) / (margin - next)) : stride;
      margin = next;
    }
  }
  return std::nullopt;
}

// `forward` and `backward` name the map and its inverse in the results. Returns the exact image.
Matrix measure_chart(const Chart& chart, PreciseRetraction definition, double beta,
                     const Matrix& xi, const std::string& forward, const std::string& backward,
                     Random& random, Readings& readings) {
  const Matrix delta = random_tangent(random, chart.anchor());
  const PreciseTangent exact(chart.anchor(), {xi, delta});
  const Matrix point = chart.retract(xi);
  readings.take(forward, "defect", [&] { return relative_defect(point); });
  readings.take(backward, "round-trip",
                [&] { return relative_error(chart.inverse(point), exact.whole); });
  // For a long tangent, the errors of the two derivatives multiply or cancel, as the kernel has it.
  // The reference measures each by itself.
  if (definition == nullptr || xi.norm() < kLongTangent) {
    readings.take(backward + "-derivative", "round-trip", [&] {
      const Matrix velocity = chart.retract_derivative(xi, delta);
      return relative_error(chart.inverse_derivative(point, velocity), slope_of(exact.whole));
    });
  }
  if (definition == nullptr) {
    return {};
  }
  const PreciseMatrix image = definition(exact, beta);
  const Jet given = rounded(image);
  readings.take(forward, "reference", [&] { return relative_error(point, image); });
  readings.take(forward + "-derivative", "reference", [&] {
    return relative_error(chart.retract_derivative(xi, delta), slope_of(image));
  });
  readings.take(backward, "reference",
                [&] { return relative_error(chart.inverse(given.value), exact.whole); });
  readings.take(backward + "-derivative", "reference", [&] {
    return relative_error(chart.inverse_derivative(given.value, given.slope),
                          slope_of(exact.whole));
  });
  return given.value;
}

// An item's result does not depend on the others, so those stay at the anchor, where they are
// cheap.
void measure_batch(const ChartType& type, double beta, const Matrix& anchor, const Matrix& xi,
                   Readings& readings) {
  const PreciseTangent exact(anchor, {xi});
  const PreciseMatrix image = precise_retraction(type.name)(exact, beta);
  constexpr Index kItems = 16;
  const Index p = xi.cols();
  const auto first_result = [&](auto map, const Matrix& argument, const Matrix& others) {
    Matrix in(xi.rows(), kItems * p);
    in << argument, others.replicate(1, kItems - 1);
    Matrix out(in.rows(), in.cols());
    map({out.leftCols(p), kItems, xi.size()}, type, {anchor, kItems, 0},
        {in.leftCols(p), kItems, xi.size()}, beta);
    return Matrix(out.leftCols(p));
  };
  readings.take("retract-batch", "reference",
                [&] { return relative_error(first_result(retract_batch, xi, 0.0 * xi), image); });
  readings.take("inverse-batch", "reference", [&] {
    return relative_error(first_result(inverse_batch, rounded(image).value, anchor), exact.whole);
  });
}

// The free functions Exp and Log, which need not share their code with any chart.
class GeodesicMaps final : public Chart {
 public:
  GeodesicMaps(Matrix point, double beta) : Chart(std::move(point)), beta_(beta) {}

  Matrix retract(MatrixView xi) const override { return exponential(anchor(), xi, beta_); }
  Matrix inverse(MatrixView to) const override { return logarithm(anchor(), to, beta_).tangent; }
  Matrix retract_derivative(MatrixView xi, MatrixView delta) const override {
    return exponential_derivative(anchor(), xi, delta, beta_);
  }
  Matrix inverse_derivative(MatrixView to, MatrixView velocity) const override {
    return logarithm_derivative(anchor(), to, velocity, beta_);
  }
  double margin(MatrixView to) const override {
    const double radius = injectivity_radius_bound(to.rows(), to.cols(), beta_);
    return std::max(0.0, 1 - distance(anchor(), to, beta_) / radius);
  }

 private:
  double beta_;
};

void measure_geodesic(Index n, Index p, double beta, double length, Random& random,
                      Readings& readings) {
  const GeodesicMaps maps(random_point(random, n, p), beta);
  const Matrix xi = random_tangent(random, maps.anchor(), length, beta);
  const Matrix end =
      measure_chart(maps, precise_retraction("riemann"), beta, xi, "exp", "log", random, readings);
  readings.take("distance", "reference", [&] {
    const PreciseTangent exact(maps.anchor(), {xi});
    const long double exact_length =
        std::hypot(std::sqrt(static_cast<long double>(beta)) * exact.a.norm(), exact.normal.norm());
    return static_cast<double>(std::abs(distance(maps.anchor(), end, beta) / exact_length - 1));
  });
}

}  // namespace

void add_chart_trials(Trials& trials, const ChartType& type, Index n, Index p, double margin,
                      Calls calls) {
  // Other code for one of our charts meets the same inputs and the same reference as ours.
  const ChartType& original = type.implements.empty() ? type : chart_type(type.implements);
  const double beta = plugins::implemented_beta(type);
  const auto add = [&](const char* input, std::function<void(Random&, Readings&)> sample) {
    trials.push_back({std::string(type.name),
                      type.follows_metric ? std::optional(beta) : std::nullopt, input, n, p,
                      std::move(sample)});
  };
  const auto measure = [&type, &original, beta, calls](const Matrix& anchor, const Matrix& xi,
                                                       Random& random, Readings& readings) {
    if (calls == Calls::batches) {
      measure_batch(type, beta, anchor, xi, readings);
      return;
    }
    measure_chart(*type.make(anchor, beta), precise_retraction(original.name), beta, xi, "retract",
                  "inverse", random, readings);
  };
  for (const auto& size : kTangentLengths) {
    add(size.first, [=](Random& random, Readings& readings) {
      const Matrix anchor = random_point(random, n, p);
      measure(anchor, random_tangent(random, anchor, size.second), random, readings);
    });
  }
  for (const bool tilts : {false, true}) {
    if (tilts ? n == p : p == 1) {
      continue;
    }
    add(tilts ? "edge-tilt" : "edge-turn", [=, &original](Random& random, Readings& readings) {
      const CurveToEdge curve(random, n, p, tilts);
      const auto chart = original.make(curve.anchor, beta);
      // With one angle for all samples, their roundings would not be independent.
      const double target = margin * (0.75 + 0.5 * random.uniform());
      if (const auto point = point_near_edge(*chart, curve, target)) {
        Matrix xi = chart->inverse(*point);
        if (original.follows_metric && beta != kEuclidean) {
          // Under other metrics, the margin lets a geodesic run past its cut point.
          constexpr double kShareOfRadius = 0.99;
          xi *= std::min(1.0, kShareOfRadius * injectivity_radius_bound(n, p, beta) /
                                  norm(curve.anchor, xi, beta));
        }
        measure(curve.anchor, xi, random, readings);
      }
    });
  }
}

void add_geodesic_trials(Trials& trials, Index n, Index p) {
  for (const double beta : {0.25, kCanonical, kEuclidean, 2.0}) {
    const auto add = [&](const char* input, double length) {
      trials.push_back({"geodesic", beta, input, n, p, [=](Random& random, Readings& readings) {
                          measure_geodesic(n, p, beta, length, random, readings);
                        }});
    };
    for (const auto& [input, length] : kTangentLengths) {
      add(input, length);
    }
    // Past the injectivity radius, Log may rightly return another tangent.
    add("edge", 0.99 * injectivity_radius_bound(n, p, beta));
  }
}

}  // namespace stiefel::accuracy
