#pragma once

#include <benchmark/benchmark.h>

#include <optional>
#include <string>

#include "benchmarks/cases.hpp"
#include "harness/table.hpp"
#include "plugins/plugins.hpp"

// The families of benchmarks, and the tables made of their times. A new file in this folder needs
// no entry here: Google Benchmark's BENCHMARK macro registers its cases, for timings.csv.

namespace stiefel::bench {

/// Keeps the fastest repetition of each benchmark, since noise only ever adds time.
class Timings : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override;
  void ReportRuns(const std::vector<Run>& runs) override;

  /// Each of these is empty unless what it needs was measured.
  std::optional<double> seconds(const std::string& name) const;
  std::optional<double> ratio(const std::string& above, const std::string& below) const;
  std::optional<double> counter(const std::string& name, const std::string& which) const;

  /// Every benchmark, with a row for each counter.
  harness::Table table() const;

 private:
  struct Best {
    std::optional<double> seconds;  ///< empty if it failed
    benchmark::UserCounters counters;
    std::string note;
  };

  std::map<std::string, Best> best_;
};

/// The library on every case, the products that a case cannot avoid, and the scaling to n = 10⁶.
void register_maps();

/// The peers that `python` can import, on the cases that they have. `folder` holds the authors'
/// repositories and may be empty.
void register_peers(const std::string& python, const std::string& folder);

/// The plugins' charts on our cases.
void register_plugin_cases(const plugins::Plugins& loaded);

/// Each case of a chart beside its products alone, its fastest peer, and two threads.
harness::Table chart_ratios(const Timings& timings);

/// Each case of the wide table: the fastest formula's time over ours, from Python and from C++.
harness::Table wide_ratios(const Timings& timings);

/// The geometric mean and the worst of the wide ratios, for each input and for all.
harness::Table wide_summary(const harness::Table& ratios);

/// The speed-ups over the authors' code, with a column for each shape.
harness::Table authors_summary(const Timings& timings);

/// The plugins' times over ours.
harness::Table plugin_ratios(const plugins::Plugins& loaded, const Timings& timings);

inline void time_calls(benchmark::State& state, const Call& call) {
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(call());
  }
}

}  // namespace stiefel::bench
