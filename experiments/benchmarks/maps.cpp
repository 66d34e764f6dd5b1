#include <benchmark/benchmark.h>

#include "benchmarks/cases.hpp"
#include "benchmarks/suite.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::bench {
namespace {

/// The tall products of an operation, on the library's own kernels, and nothing else. The result
/// is a combination of the columns of the arguments, with coefficients from their inner products.
std::function<Matrix()> floor_of(const Case& c) {
  const Inputs& in = inputs_for(c.shape);
  const bool forward = c.operation.starts_with("retract");
  const bool derivative = c.operation.ends_with("derivative");
  // These two are (U + ξ)N and VS − U, and have no term of their own in U.
  const bool projective = c.chart == "polar" || c.chart == "qr";
  return [&in, forward, derivative, projective] {
    const Matrix& u = in.anchor;
    const Matrix& x = forward ? in.tangent : in.point;
    const Matrix& dx = forward ? in.direction : in.velocity;
    if (projective) {
      const Matrix value = forward ? gram(x) : transposed_product(u, x);
      if (!derivative) {
        return detail::combine_columns({{x, &value}});
      }
      const Matrix slope = transposed_product(forward ? x : u, dx);
      return detail::combine_columns({{x, &slope}, {dx, &value}});
    }
    const Matrix first = transposed_product(u, x);
    const Matrix second = forward ? gram(x) : first;
    if (!derivative) {
      return detail::combine_columns({{u, &first}, {x, &second}});
    }
    const Matrix third = transposed_product(u, dx);
    const Matrix fourth = forward ? transposed_product(x, dx) : third;
    return detail::combine_columns({{u, &third}, {x, &fourth}, {dx, &second}});
  };
}

void register_timing(const std::string& name, const std::function<std::function<Matrix()>()>& make,
                     int threads = 1) {
  benchmark::RegisterBenchmark(name.c_str(), [make, threads](benchmark::State& state) {
    const std::function<Matrix()> operation = make();
    set_thread_count(threads);
    while (state.KeepRunning()) {
      benchmark::DoNotOptimize(operation());
    }
    set_thread_count(1);
  })->UseRealTime();
}

}  // namespace

void register_maps() {
  for (const Case& c : all_cases()) {
    register_timing(c.name() + "/stiefel", [c] { return c.prepare(); });
    if (c.operation != "linear" && c.operation != "hermite") {
      register_timing(c.name() + "/floor", [c] { return floor_of(c); });
    }
    if (c.is_tall()) {
      register_timing(
          c.name() + "/stiefel" + kTwoThreads, [c] { return c.prepare(); }, 2);
    }
  }
}

}  // namespace stiefel::bench
