#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/interpolation/complex.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/named_maps.hpp"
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

void measure_geodesic(Index n, Index p, double beta, double length, Random& random,
                      Readings& readings) {
  const auto chart = make_chart("riemann", random_point(random, n, p), beta);
  const Matrix xi = random_tangent(random, chart->anchor(), length, beta);
  const Matrix end = measure_chart(*chart, precise_retraction("riemann"), beta, xi, "exp", "log",
                                   random, readings);
  readings.take("distance", "reference", [&] {
    const PreciseTangent exact(chart->anchor(), {xi});
    const long double exact_length =
        std::hypot(std::sqrt(static_cast<long double>(beta)) * exact.a.norm(), exact.normal.norm());
    return static_cast<double>(std::abs(distance(chart->anchor(), end, beta) / exact_length - 1));
  });
}

using MatrixByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr Index kBatchItems = 16;

/// Reads the error of the first result of a call of the table of maps on so many copies. Of an
/// embedding, the upper half is passed.
void take_from_table(Readings& readings, std::string map, const ChartType& type,
                     const std::vector<MatrixByRows>& given, const PreciseMatrix& expected,
                     Index items, bool is_complex = false) {
  const Index rows = given[0].rows() / (is_complex ? 2 : 1);
  MatrixByRows out(items * rows, given[0].cols());
  MapCall call{.axes = {items},
               .out = out.topRows(rows),
               .out_step = rows * out.cols(),
               .chart = &type,
               .lost_digits = LostDigits::restored,
               .is_complex = is_complex};
  for (const MatrixByRows& operand : given) {
    call.operands.push_back({operand.topRows(rows), {0}});
  }
  const MapSignature& signature = map_signature(map);
  std::ranges::replace(map, '_', '-');
  readings.take(items > 1 ? map + "-batch" : map, "reference", [&] {
    apply_map(signature, call);
    const Matrix first = out.topRows(rows);
    if (!is_complex) {
      return relative_error(first, expected);
    }
    const auto pairs = first.reshaped(2 * rows, first.cols() / 2);
    return relative_error(real_embedding(pairs.topRows(rows), -pairs.bottomRows(rows)), expected);
  });
}

void measure_batch(const ChartType& type, const Matrix& anchor, const Matrix& xi,
                   Readings& readings) {
  const PreciseTangent exact(anchor, {xi});
  const PreciseMatrix image = precise_retraction(type.name)(exact, kEuclidean);
  take_from_table(readings, "retract", type, {anchor, xi}, image, kBatchItems);
  take_from_table(readings, "inverse", type, {anchor, rounded(image).value}, exact.whole,
                  kBatchItems);
}

/// The inputs that take paths of their own through the table of maps: long, rounded and complex.
void measure_input(const ChartType& type, std::string_view input, Index n, Index p, Random& random,
                   Readings& readings) {
  const bool is_complex = input == "complex";
  const auto typed = [&](const Matrix& m) {
    return is_complex ? real_embedding(from_embedding(m)) : m;
  };
  const auto draw = [&] {
    const Matrix real = random.normal(is_complex ? n / 2 : n, is_complex ? p / 2 : p);
    return is_complex ? real_embedding(real, random.normal(n / 2, p / 2)) : real;
  };
  const Matrix anchor = typed(project_to_manifold(draw()));
  const Matrix xi =
      (input == "long" ? 15.0 : 1.0) * typed(project_to_tangent(anchor, draw())).normalized();
  const Matrix delta = typed(project_to_tangent(anchor, draw()));
  const PreciseTangent exact(anchor, {xi, delta});
  const PreciseMatrix image = precise_retraction(type.name)(exact, kEuclidean);
  // A normal error leaves the nearest point and the nearest tangent as they were.
  const Matrix noise = (input == "rounded" ? 1e-7 : 0.0) * symmetric_part(random.normal(p, p));
  const auto off = [&](const Matrix& m, const Matrix& point) -> MatrixByRows {
    return m + product(point, noise);
  };
  const MatrixByRows u = off(anchor, anchor);
  const Matrix end = rounded(image).value;
  for (const Index items : {Index{1}, kBatchItems}) {
    take_from_table(readings, "retract", type, {u, off(xi, anchor)}, image, items, is_complex);
    take_from_table(readings, "retract_derivative", type, {u, off(xi, anchor), off(delta, anchor)},
                    slope_of(image), items, is_complex);
    if (input != "long") {  // whose end has a shorter inverse
      take_from_table(readings, "inverse", type, {u, off(end, end)}, exact.whole, items,
                      is_complex);
    }
  }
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
      measure_batch(type, anchor, xi, readings);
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

void add_input_trials(Trials& trials, const ChartType& type, Index n, Index p) {
  for (const char* input : {"long", "rounded", "complex"}) {
    trials.push_back({std::string(type.name),
                      type.follows_metric ? std::optional(kEuclidean) : std::nullopt, input, n, p,
                      [=, &type](Random& random, Readings& readings) {
                        measure_input(type, input, n, p, random, readings);
                      }});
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
