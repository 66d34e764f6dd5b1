#include "tools/sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "harness/memory.hpp"
#include "harness/progress.hpp"
#include "tools/sweep/layout.hpp"
#include "tools/sweep/merge.hpp"
#include "tools/sweep/process_pool.hpp"

namespace stiefel::sweep {
namespace {

std::size_t count_with(const std::vector<RunStatus>& statuses, const char* name) {
  return static_cast<std::size_t>(std::ranges::count(statuses, name, &RunStatus::name));
}

// Every run starts as missing, or as skipped if its combination is invalid.
std::vector<RunStatus> first_statuses(const Grid& grid) {
  std::vector<RunStatus> statuses(grid.size());
  for (std::size_t run = 0; run < grid.size(); ++run) {
    if (const auto reason = grid.reason_to_skip(run)) {
      statuses[run] = {"skipped", *reason};
    }
  }
  if (count_with(statuses, "missing") == 0) {
    throw harness::UsageError("no combination makes sense: " + statuses.front().reason);
  }
  return statuses;
}

// As many runs at a time as there are threads, unless the largest would not fit that many times.
int runs_at_a_time(const Grid& grid, const std::vector<std::size_t>& runs, int threads) {
  const double limit = harness::memory_limit();
  double width = std::min<double>(threads, static_cast<double>(runs.size()));
  if (const auto& memory = grid.experiment().memory) {
    for (const std::size_t run : runs) {
      if (const double bytes = memory(grid.config(run), 1); bytes <= limit) {
        width = std::min(width, limit / bytes);
      }
    }
  }
  return std::max(1, static_cast<int>(width));
}

void compute_runs(const Grid& grid, const SweepFolder& folder, const std::vector<std::size_t>& runs,
                  int threads, std::vector<RunStatus>& statuses) {
  const int width = runs_at_a_time(grid, runs, threads);
  // Spare threads go to the runs themselves, but not those that are idle for lack of memory.
  const int threads_each = std::max(1, threads / static_cast<int>(runs.size()));
  harness::Progress progress("sweep", runs.size());
  run_in_processes(
      runs.size(), width, [&](std::size_t i) { folder.compute_run(runs[i], threads_each); },
      [&](std::size_t i, const std::string& failure) {
        const std::size_t run = runs[i];
        statuses[run] = {"done"};
        // Only its files show that a run has succeeded, since a plugin may call exit(0).
        if (!failure.empty() || !folder.has_run(run)) {
          statuses[run] = {"failed",
                           failure.empty() ? "ended without writing its results" : failure};
          progress.message(fmt::format("run {} ({}) failed: {}", run_name(run), grid.describe(run),
                                       statuses[run].reason));
        }
        progress.advance();
      });
}

}  // namespace

void list_runs(const Grid& grid, std::ostream& out) {
  const std::vector<RunStatus> statuses = first_statuses(grid);
  for (std::size_t run = 0; run < grid.size(); ++run) {
    out << run_name(run) << "  " << grid.describe(run)
        << (statuses[run].name == "skipped" ? "  skipped: " + statuses[run].reason : "") << '\n';
  }
  out << fmt::format("{}: {} runs, {} skipped\n", grid.experiment().name,
                     count_with(statuses, "missing"), count_with(statuses, "skipped"));
}

int run_sweep(const Grid& grid, const SweepOptions& options, std::ostream& out) {
  std::vector<RunStatus> statuses = first_statuses(grid);
  const SweepFolder folder(options.folder, grid, statuses,
                           options.part ? SweepFolder::Access::shared : SweepFolder::Access::alone);
  const Part part = options.part.value_or(Part{});
  std::vector<std::size_t> pending;
  for (std::size_t run = 0, dealt = 0; run < grid.size(); ++run) {
    // Assign the runs round-robin, so that each part has large and small ones.
    if (statuses[run].name == "skipped" || dealt++ % part.count + 1 != part.number) {
      continue;
    }
    if (folder.has_run(run)) {
      statuses[run] = {"done"};
    } else {
      pending.push_back(run);
    }
  }
  const std::size_t found = count_with(statuses, "done");
  if (!pending.empty()) {
    compute_runs(grid, folder, pending, options.threads, statuses);
  }
  if (!options.part) {
    merge_runs(grid, folder, statuses, options.threads);
  }
  for (std::size_t run = 0; run < grid.size(); ++run) {
    if (statuses[run].name == "violated") {
      out << fmt::format("run {} ({}) violates {}\n", run_name(run), grid.describe(run),
                         statuses[run].reason);
    }
  }
  const std::size_t failed = count_with(statuses, "failed");
  out << fmt::format("{}: {} runs computed, {} already there, {} failed, {} skipped\n",
                     options.folder.string(), pending.size() - failed, found, failed,
                     count_with(statuses, "skipped"));
  return failed + count_with(statuses, "violated") == 0 ? harness::kExitSuccess
                                                        : harness::kExitFailure;
}

}  // namespace stiefel::sweep
