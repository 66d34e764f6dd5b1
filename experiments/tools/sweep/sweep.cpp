#include "tools/sweep/sweep.hpp"

#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <boost/interprocess/anonymous_shared_memory.hpp>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <map>
#include <system_error>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/memory.hpp"
#include "harness/process.hpp"
#include "harness/progress.hpp"
#include "tools/sweep/folder.hpp"
#include "tools/sweep/observations.hpp"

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

using FailureMessage = std::array<char, 4096>;

[[noreturn]] void compute_as_child(pid_t parent, const SweepFolder& folder, std::size_t run,
                                   int threads, FailureMessage& message) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    if (getppid() == parent) {
      folder.compute_run(run, threads);
      _exit(0);
    }
  } catch (const std::exception& error) {
    std::snprintf(message.data(), message.size(), "%s", error.what());
  }
  _exit(1);
}

// Each run has a process of its own, so that even a crash fails that run alone.
void compute_runs(const Grid& grid, const SweepFolder& folder, const std::vector<std::size_t>& runs,
                  int threads, std::vector<RunStatus>& statuses) {
  const int width = runs_at_a_time(grid, runs, threads);
  // Spare threads go to the runs themselves, but not those that are idle for lack of memory.
  const int threads_each = std::max(1, threads / static_cast<int>(runs.size()));
  // A caller that ignores this signal would otherwise leave no exit status to wait for.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  const auto shared =
      boost::interprocess::anonymous_shared_memory(grid.size() * sizeof(FailureMessage));
  auto* const messages = static_cast<FailureMessage*>(shared.get_address());
  harness::Progress progress("sweep", runs.size());
  std::map<pid_t, std::size_t> running;
  for (auto next = runs.begin(); next != runs.end() || !running.empty();) {
    const bool starts = next != runs.end() && std::ssize(running) < width;
    int status = 0;
    const pid_t child = starts ? fork() : wait(&status);
    if (child < 0 && errno != EINTR) {
      throw std::system_error(errno, std::generic_category(), "cannot start a run or wait for it");
    }
    if (child == 0) {
      compute_as_child(parent, folder, *next, threads_each, messages[*next]);
    }
    if (starts) {
      running[child] = *next++;
    } else if (const auto ended = running.extract(child)) {
      const std::size_t run = ended.mapped();
      statuses[run] = {"done"};
      // Only its files show that a run has succeeded, since a plugin may call exit(0).
      if (status != 0 || !folder.has_run(run)) {
        const std::string message = messages[run].data();
        statuses[run] = {"failed", status == 0       ? "ended without writing its results"
                                   : message.empty() ? harness::describe_ending(status)
                                                     : message};
        progress.message(fmt::format("run {} ({}) failed: {}", run_name(run), grid.describe(run),
                                     statuses[run].reason));
      }
      progress.advance();
    }
  }
}

// Holds one run in memory at a time, and marks those that violate a claim.
void merge_runs(const Grid& grid, const SweepFolder& folder, std::vector<RunStatus>& statuses,
                int threads) {
  const std::filesystem::path stage = folder.new_stage();
  // The summary has a row for each seed only if nothing else is swept.
  const bool pools_seeds = !swept_axes(grid, true).empty();
  harness::StagedFiles files;
  std::vector<Observations> quantities;
  for (const harness::TableSchema& schema : grid.experiment().schemas) {
    files.add(stage / schema.file, to_csv(merged_schema(grid, schema).empty_table()));
    for (const harness::SweepPlot& plot : schema.sweep_plots) {
      quantities.emplace_back(grid, Quantity{&schema, plot}, pools_seeds);
    }
  }
  const std::vector<std::string> names = merged_files(grid);
  double seconds = 0.0;
  for (std::size_t run = 0; run < grid.size(); ++run) {
    if (!statuses[run].has_results()) {
      continue;
    }
    const WholeRun stored{folder.run_folder(run), harness::read_manifest(folder.run_folder(run))};
    const harness::Tables tables = read_tables(stored, names);
    std::string prefix = to_csv(run_cells(grid, run));
    prefix.back() = ',';
    for (const auto& [file, table] : tables) {
      std::string text;
      for (const harness::Row& row : table.rows()) {
        text += prefix + to_csv(row);
      }
      files.add(stage / file, text);
    }
    for (Observations& quantity : quantities) {
      quantity.add(run, tables);
    }
    statuses[run] = RunStatus::of(tables);
    seconds += stored.manifest.seconds;
  }
  files.add(stage / kRunsFile, to_csv(runs_table(grid, statuses)));
  files.add(stage / kSummaryFile, to_csv(summary_table(swept_axes(grid, pools_seeds), quantities)));
  files.commit();
  folder.publish(stage, threads, seconds);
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
  const bool is_part = options.part > 0;
  const SweepFolder folder(options.folder, grid, statuses, is_part);
  std::vector<std::size_t> pending;
  for (std::size_t run = 0, dealt = 0; run < grid.size(); ++run) {
    // Assign the runs round-robin, so that each part has large and small ones.
    if (statuses[run].name == "skipped" ||
        (is_part && dealt++ % options.parts + 1 != options.part)) {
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
  if (!is_part) {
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
