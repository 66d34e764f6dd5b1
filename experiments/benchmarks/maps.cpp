#include <fstream>

#include "benchmarks/suite.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::bench {
namespace {

/// The tall products of an operation, on the library's own kernels, and nothing else. The result
/// is a combination of the columns of the arguments, with coefficients from their inner products.
void time_products(benchmark::State& state, const Case& c) {
  const Matrices& m = c.input.matrices();
  const Matrix& u = m.at("U");
  const Matrix& x = m.at(c.operands[1]);
  const Matrix& dx = m.at(c.operands.back());
  const bool forward = c.operation.starts_with("retract");
  const bool derivative = c.operands.size() == 3;
  // These two are (U + ξ)N and VS − U, and have no term of their own in U.
  const bool projective = c.chart == "polar" || c.chart == "qr";
  time_calls(state, [&] {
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
  });
}

void time_library(benchmark::State& state, const Case& c, int threads) {
  const Call call = c.prepare();
  set_thread_count(threads);
  time_calls(state, call);
  set_thread_count(1);
}

/// A line of /proc/self/status, in bytes.
double status_bytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field)) {
      return 1024.0 * std::stod(line.substr(field.size()));
    }
  }
  throw std::runtime_error("/proc/self/status has no " + field);
}

/// `extra_matrices` is the peak of memory beyond the inputs and the output, in n×p matrices.
void time_and_weigh(benchmark::State& state, const Case& c) {
  const Call call = c.prepare();
  std::ofstream("/proc/self/clear_refs") << "5";  // resets the peak
  const double before = status_bytes("VmRSS:");
  time_calls(state, call);
  const auto matrix = static_cast<double>(sizeof(double) * c.input.n * c.input.p);
  state.counters["extra_matrices"] = (status_bytes("VmHWM:") - before) / matrix - 1.0;
}

}  // namespace

void register_maps() {
  using benchmark::RegisterBenchmark;
  for (Case c : all_cases()) {
    RegisterBenchmark((c.name() + "/stiefel").c_str(), time_library, c, 1);
    if (c.is_tall()) {
      RegisterBenchmark((c.name() + "/stiefel" + kTwoThreads).c_str(), time_library, c, 2)
          ->UseRealTime();
    }
    if (c.input.is_wide() || c.is_interpolant()) {
      continue;
    }
    RegisterBenchmark((c.name() + "/floor").c_str(), time_products, c);
    for (; c.is_tall() && c.input.n <= 1000000; c.input.n *= 10) {
      RegisterBenchmark((c.name() + "/scaling").c_str(), time_and_weigh, c)
          ->Iterations(c.input.n == 1000000 ? 1 : 5)
          ->Repetitions(2);
    }
  }
}

}  // namespace stiefel::bench
