#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::sweep {

inline constexpr const char* kExperimentKey = "experiment";

/// Keys with their values, as a config spells them.
using Record = std::map<std::string, std::string>;

/// A key that varies from run to run. It is swept over several values, or derived by one formula.
struct Axis {
  std::string key;
  std::string group;                ///< the key itself, or "[n p]" for each of those zipped keys
  std::string origin;               ///< starts an error message
  std::vector<std::string> values;  ///< any of which may be a formula
  std::size_t stride = 1;           ///< the runs from one value to the next

  bool is_swept() const { return values.size() > 1; }
  const std::string& at(std::size_t run) const { return values[run / stride % values.size()]; }
};

/// Every combination of the values that a sweep's config gives. Combinations are numbered from 0,
/// with the axes in the order of the experiment's keys and the last one running fastest.
class Grid {
 public:
  /// Throws UsageError for an unknown key, a bad value or too many combinations.
  Grid(const harness::Experiment& experiment, std::vector<harness::Setting> settings);

  const harness::Experiment& experiment() const { return *experiment_; }
  const std::vector<Axis>& axes() const { return axes_; }
  std::size_t size() const { return size_; }

  /// The value of each axis in one run, with the formulas worked out.
  Record values(std::size_t run) const;
  harness::Config config(std::size_t run) const;

  /// The record of each run's config.
  std::vector<Record> run_records() const;

  /// "n = 80, seed = 3".
  std::string describe(std::size_t run) const;

  /// Why the combination makes no sense; empty if it does.
  std::optional<std::string> reason_to_skip(std::size_t run) const;

  /// Every recorded key with its values. Sweeps with equal records give the same results.
  Record record() const;

  /// The record as a config that read_grid reads back.
  std::string to_ini() const;

 private:
  /// Replaces the key's formula in `values` by its result, and so for the keys that it needs.
  const std::string& work_out(const std::string& name, Record& values, std::size_t depth = 0) const;
  void read_zip(const harness::Setting& setting, std::map<std::string, Axis>& given);

  const harness::Experiment* experiment_;
  harness::Config fixed_;
  std::vector<Axis> axes_;
  Record zip_groups_;  ///< by the first key of each
  std::size_t size_ = 1;
};

/// The grid of a config whose key `experiment` names one of the registry. Each of the `overrides`,
/// "KEY=VALUES", replaces the file's line for that key. An empty path stands for an empty file.
/// Throws UsageError.
Grid read_grid(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The same for settings that have been read.
Grid make_grid(std::vector<harness::Setting> settings, const std::string& source);

}  // namespace stiefel::sweep
