#pragma once

#include <benchmark/benchmark.h>

#include <map>
#include <string>

#include "harness/table.hpp"

namespace stiefel::bench {

/// Keeps the fastest repetition of each benchmark, since noise only ever adds time, and puts the
/// implementations of one case side by side.
class RatioReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override;
  void ReportRuns(const std::vector<Run>& runs) override;

  /// benchmark,seconds,counter,value,note: every benchmark, with a row for each counter.
  harness::Table timings() const;

  /// operation,chart,beta,n,p,seconds,floor_ratio,peer,peer_seconds,speed_up,peer_difference, and
  /// for tall cases by_rows_ratio,two_thread_gain,two_thread_speed_up.
  harness::Table ratios() const;

  /// operation,input,peer,peer_seconds,from_python,from_cpp: the peer's time over each of ours.
  harness::Table wide_ratios() const;

 private:
  struct Best {
    double seconds;  ///< infinite if it failed
    benchmark::UserCounters counters;
    std::string note;
  };

  std::map<std::string, Best> best_;
};

/// The geometric mean and the worst of the wide ratios, for each input and for all.
harness::Table wide_summary(const harness::Table& ratios);

/// The speed-ups over the authors' code, with a column for each shape.
harness::Table peer_summary(const harness::Table& ratios);

}  // namespace stiefel::bench
