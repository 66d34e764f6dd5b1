#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <fstream>

#include "benchmarks/cases.hpp"
#include "benchmarks/suite.hpp"
#include "studies/registry.hpp"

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

void run_all_experiments(benchmark::State& state, int threads) {
  while (state.KeepRunning()) {
    for (const harness::Experiment& experiment : experiments::all_experiments()) {
      const harness::Config config(harness::all_keys(experiment));
      benchmark::DoNotOptimize(run_experiment(experiment, config, harness::Workers(threads)));
    }
  }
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
  for (const int threads : {1, 2}) {
    benchmark::RegisterBenchmark(fmt::format("experiments/{}-threads", threads).c_str(),
                                 run_all_experiments, threads)
        ->UseRealTime()
        ->Iterations(1)
        ->Repetitions(1);
  }
}

}  // namespace stiefel::bench
