#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/experiment.hpp"
#include "tools/sweep/formula.hpp"

namespace stiefel::sweep {

inline constexpr const char* kExperimentKey = "experiment";

/// Keys with their values, as a config spells them.
using Record = std::map<std::string, std::string>;

/// A key with more than one value. A value may be a formula.
struct Axis {
  std::string key;
  std::vector<std::string> values;
  std::size_t stride = 1;  ///< the runs from one value to the next; zipped axes have the same
};

/// Every combination of the values that a sweep's config gives. Combinations are numbered from 0,
/// with the axes in the order of the experiment's keys and the last one running fastest.
class Grid {
 public:
  /// Throws UsageError for an unknown key, a bad value or too many combinations.
  Grid(const harness::Experiment& experiment, const std::vector<harness::Setting>& settings);

  const harness::Experiment& experiment() const { return *experiment_; }
  const std::vector<Axis>& axes() const { return axes_; }
  std::size_t size() const { return size_; }

  /// One value for each axis.
  std::vector<std::string> values(std::size_t run) const;
  harness::Config config(std::size_t run) const;

  /// The axes and the derived keys, and their values in one run with the formulas worked out.
  const std::vector<std::string>& varying_keys() const { return varying_keys_; }
  std::vector<std::string> varying_values(std::size_t run) const;

  /// "n = 80, seed = 3".
  std::string describe(std::size_t run) const;

  /// Why the combination makes no sense; empty if it does.
  std::optional<std::string> reason_to_skip(std::size_t run) const;

  /// Every recorded key with its values, as a sweep's config spells them. Sweeps with equal
  /// records give the same results.
  Record record() const;

  /// The record as a config that read_grid reads back.
  std::string to_ini() const;

 private:
  /// Replaces the key's formula in `values` by its result, and so for the keys that it needs.
  const std::string& work_out(const std::string& key, Record& values, std::size_t depth = 0) const;
  void read_zip(const harness::Setting& setting);
  void set_strides();
  void read_formulas(const harness::Key& key, const std::vector<std::string>& values,
                     const std::string& origin);

  const harness::Experiment* experiment_;
  harness::Config fixed_;
  std::vector<std::string> varying_keys_;
  std::map<std::string, std::string> derived_;  ///< the keys that have one formula alone
  std::map<std::string, std::string> origins_;
  std::map<std::pair<std::string, std::string>, Formula> formulas_;  ///< by key and text
  std::map<std::string, std::string> zip_groups_;                    ///< "n p", by each of its keys
  std::vector<Axis> axes_;
  std::size_t size_ = 1;
};

/// The grid of a config whose key `experiment` names one of the registry. Each of the `overrides`,
/// "KEY=VALUES", replaces the file's line for that key. An empty path stands for an empty file.
/// Throws UsageError.
Grid read_grid(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The same for settings that have been read.
Grid make_grid(std::vector<harness::Setting> settings, const std::string& source);

}  // namespace stiefel::sweep
