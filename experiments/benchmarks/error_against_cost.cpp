#include <benchmark/benchmark.h>

#include <algorithm>

#include "benchmarks/cases.hpp"
#include "benchmarks/suite.hpp"
#include "stiefel/stiefel.hpp"
#include "studies/curves/qr_curve.hpp"

namespace stiefel::bench {
namespace {

using experiments::QrCurve;

/// Times anchoring the chart, converting both samples and evaluating once. The counter is the
/// largest Frobenius error along the curve.
void time_hermite_of_curve(benchmark::State& state, const ChartType& checked,
                           const ChartType& timed, Shape shape) {
  const QrCurve curve(0, shape.n, shape.p);
  std::vector<Sample> samples;
  for (const double t : {0.0, QrCurve::kEnd}) {
    const Jet jet = curve.jet(t);
    samples.emplace_back(t, jet.value, jet.slope);
  }
  const auto interpolate = [&](const ChartType& type) {
    return Interpolant(type.make(samples.front().point, kEuclidean), Scheme::hermite, samples);
  };
  try {
    const Interpolant interpolant = interpolate(checked);
    double error = 0.0;
    for (int i = 1; i < 20; ++i) {
      const double t = QrCurve::kEnd * i / 20;
      error = std::max(error, (interpolant.point(t) - curve.point(t)).norm());
    }
    state.counters["error"] = error;
  } catch (const Error& error) {
    state.SkipWithError(error.what());
    return;
  }
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(interpolate(timed).point(1.0));
  }
}

}  // namespace

void register_error_against_cost(const plugins::Plugins& loaded) {
  for (const Shape shape : {Shape{80, 40}, {800, 40}}) {
    for (const ChartType& type : loaded.all_charts()) {
      const auto own =
          std::ranges::find(loaded.charts(), type.name,
                            [](const plugins::PluginChart& chart) { return chart.unguarded.name; });
      const Case c{"error-against-cost", std::string(type.name), kEuclidean, shape};
      benchmark::RegisterBenchmark(c.name().c_str(), time_hermite_of_curve, type,
                                   own == loaded.charts().end() ? type : own->unguarded, shape)
          ->UseRealTime();
    }
  }
}

}  // namespace stiefel::bench
