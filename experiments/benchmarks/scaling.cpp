#include <benchmark/benchmark.h>

#include <fstream>

#include "benchmarks/cases.hpp"
#include "benchmarks/suite.hpp"

namespace stiefel::bench {
namespace {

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

/// The counter `extra_matrices` is the peak of memory beyond the inputs and the output, in n×p
/// matrices.
void time_and_weigh(benchmark::State& state, const Case& c) {
  const std::function<Matrix()> operation = c.prepare();
  std::ofstream("/proc/self/clear_refs") << "5";  // resets the peak
  const double before = status_bytes("VmRSS:");
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(operation());
  }
  const auto matrix = static_cast<double>(sizeof(double) * c.shape.n * c.shape.p);
  state.counters["extra_matrices"] = (status_bytes("VmHWM:") - before) / matrix - 1.0;
}

}  // namespace

void register_scaling() {
  for (Case c : all_cases()) {
    if (c.shape.n != 100000 || c.operation == "linear" || c.operation == "hermite") {
      continue;
    }
    for (const Index n : {100000, 1000000}) {
      c.shape.n = n;
      benchmark::RegisterBenchmark((c.name() + "/scaling").c_str(), time_and_weigh, c)
          ->UseRealTime()
          ->Iterations(n == 100000 ? 5 : 1)
          ->Repetitions(2);
    }
  }
}

}  // namespace stiefel::bench
