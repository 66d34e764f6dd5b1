#include "tools/sweep/identity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "tools/sweep/layout.hpp"

namespace stiefel::sweep {
namespace {

// Without the lists, the timing, and the parameters of plugins, which come and go with their
// plugin.
Record single_values(const std::vector<harness::Key>& keys, Record record) {
  std::erase_if(record, [&](const auto& entry) {
    const auto key = std::ranges::find(keys, entry.first, &harness::Key::name);
    return entry.first.find('.') != std::string::npos || entry.first == kTimingKey ||
           (key != keys.end() && key->is_list);
  });
  return record;
}

std::set<std::string> words_under(const Record& record, const std::string& key) {
  const auto words = harness::split(record.contains(key) ? record.at(key) : "", " ");
  return {words.begin(), words.end()};
}

}  // namespace

bool includes(const std::vector<harness::Key>& keys, const Record& larger, const Record& smaller) {
  return single_values(keys, larger) == single_values(keys, smaller) &&
         std::ranges::all_of(smaller, [&](const auto& entry) {
           const auto key = std::ranges::find(keys, entry.first, &harness::Key::name);
           const std::set<std::string> more = words_under(larger, entry.first);
           const std::set<std::string> fewer = words_under(smaller, entry.first);
           const bool has_names = key != keys.end() && key->is_list && !key->is_numeric();
           return more == fewer || (entry.first == kTimingKey && !is_timed(smaller)) ||
                  (has_names && (more.contains("all") || entry.second == "none" ||
                                 std::ranges::includes(more, fewer)));
         });
}

bool is_same_run(const harness::Experiment& experiment, const Record& first, const Record& second) {
  return first == second || (includes(all_keys(experiment), first, second) &&
                             includes(all_keys(experiment), second, first));
}

std::vector<std::optional<std::size_t>> find_runs(const Grid& grid,
                                                  const std::vector<Record>& records) {
  const std::vector<harness::Key> keys = harness::all_keys(grid.experiment());
  std::multimap<Record, std::size_t> candidates;
  for (std::size_t run = 0; run < grid.size() && !records.empty(); ++run) {
    candidates.emplace(single_values(keys, grid.config(run).record()), run);
  }
  std::vector<std::optional<std::size_t>> runs;
  std::vector<bool> is_taken(grid.size());
  for (const Record& record : records) {
    // Two formulas may agree, so that several runs have one record. Those that are free come first.
    std::map<std::pair<bool, bool>, std::size_t> ranked;
    for (auto [at, end] = candidates.equal_range(single_values(keys, record)); at != end; ++at) {
      if (const Record other = grid.config(at->second).record(); includes(keys, other, record)) {
        ranked.emplace(std::pair<bool, bool>(!includes(keys, record, other), is_taken[at->second]),
                       at->second);
      }
    }
    runs.emplace_back();
    if (!ranked.empty()) {
      runs.back() = ranked.begin()->second;
      is_taken[ranked.begin()->second] = true;
    }
  }
  return runs;
}

std::vector<std::string> record_differences(const Record& first, const Record& second) {
  const auto value_in = [](const auto& record, const std::string& key) {
    const auto found = record.find(key);
    return found == record.end() ? std::string("nothing") : found->second;
  };
  Record either = first;
  either.insert(second.begin(), second.end());
  std::vector<std::string> differences;
  for (const auto& entry : either) {
    const std::string before = value_in(first, entry.first);
    const std::string after = value_in(second, entry.first);
    if (before != after) {
      differences.push_back(fmt::format("{}: {} against {}", entry.first, before, after));
    }
  }
  return differences;
}

}  // namespace stiefel::sweep
