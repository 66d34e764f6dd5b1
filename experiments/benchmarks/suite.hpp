#pragma once

#include <benchmark/benchmark.h>

#include <string>

#include "benchmarks/cases.hpp"
#include "benchmarks/ratios.hpp"
#include "plugins/plugins.hpp"

// Each function registers one family of benchmarks with Google Benchmark. A new file in this folder
// needs no entry here: Google Benchmark's BENCHMARK macro registers its cases, for timings.csv.

namespace stiefel::bench {

/// The library on every case, the products that a case cannot avoid, and the scaling to n = 10⁶.
void register_maps();

/// The peers that `python` can import, on the cases that they have. `folder` holds the authors'
/// repositories and may be empty.
void register_peers(const std::string& python, const std::string& folder);

/// The plugins' charts on our cases.
void register_plugin_cases(const plugins::Plugins& loaded);

/// Their times over ours.
harness::Table plugin_ratios(const plugins::Plugins& loaded, const Timings& timings);

inline void time_calls(benchmark::State& state, const Call& call) {
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(call());
  }
}

}  // namespace stiefel::bench
