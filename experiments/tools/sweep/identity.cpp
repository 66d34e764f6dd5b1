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

// Whether a run of `larger` computes everything that one of `smaller` does.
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

}  // namespace

bool is_same_run(const harness::Experiment& experiment, const Record& first, const Record& second) {
  return first == second || (includes(all_keys(experiment), first, second) &&
                             includes(all_keys(experiment), second, first));
}

std::map<std::size_t, std::size_t> find_runs(const harness::Experiment& experiment,
                                             const std::vector<Record>& runs,
                                             const std::vector<Record>& earlier) {
  const std::vector<harness::Key> keys = harness::all_keys(experiment);
  std::map<Record, std::vector<std::size_t>> candidates;
  for (std::size_t run = 0; run < runs.size(); ++run) {
    candidates[single_values(keys, runs[run])].push_back(run);
  }
  std::map<std::size_t, std::size_t> partners;
  std::vector<bool> is_taken(runs.size());
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    std::vector<std::size_t> found = candidates[single_values(keys, earlier[i])];
    std::erase_if(found, [&](std::size_t run) { return !includes(keys, runs[run], earlier[i]); });
    if (!found.empty()) {
      // Two formulas may agree, so that several runs have one record. A free one comes first.
      partners[i] = std::ranges::min(found, {}, [&](std::size_t run) {
        return std::pair<bool, bool>(!includes(keys, earlier[i], runs[run]), is_taken[run]);
      });
      is_taken[partners[i]] = true;
    }
  }
  return partners;
}

std::vector<std::string> record_differences(Record first, Record second) {
  for (const auto& entry : second) {
    first.emplace(entry.first, "nothing");
  }
  std::vector<std::string> differences;
  for (const auto& [key, before] : first) {
    if (const std::string& after = second.emplace(key, "nothing").first->second; before != after) {
      differences.push_back(fmt::format("{}: {} against {}", key, before, after));
    }
  }
  return differences;
}

}  // namespace stiefel::sweep
