#pragma once

#include <benchmark/benchmark.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/table.hpp"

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

/// Each case of a chart beside its products alone, its fastest peer, and two threads.
harness::Table chart_ratios(const Timings& timings);

/// Each case of the wide table: the fastest formula's time over ours, from Python and from C++.
harness::Table wide_ratios(const Timings& timings);

/// The geometric mean and the worst of the wide ratios, for each input and for all.
harness::Table wide_summary(const harness::Table& ratios);

/// The speed-ups over the authors' code, with a column for each shape.
harness::Table authors_summary(const Timings& timings);

}  // namespace stiefel::bench
