#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "tools/compare/rules.hpp"
#include "tools/compare/selection.hpp"
#include "tools/compare/subjects.hpp"

namespace stiefel::compare {

/// Where something was compared; the later parts are empty for a whole file or experiment.
struct Place {
  std::string folder;  ///< of the experiment or sweep
  std::string file;
  std::string column;
  std::string row;  ///< its keys: "n=80 method=cayley"
  Subject subject;

  std::string path() const { return file.empty() ? folder : folder + "/" + file; }
};

struct Finding {
  Place place;
  std::string before;
  std::string after;
  Judgement judgement;
};

struct NumberPair {
  double before;
  double after;
  double excess;
};

/// The numbers of one column.
struct Quantity {
  std::vector<NumberPair> pairs;
  Finding nearest;  ///< the pair with the largest excess
};

/// The regressions of one map, or else of one file: what one fault is likely to cause.
struct Group {
  std::string name;
  std::vector<Finding> regressions;  ///< the worst first
};

/// A way in which the runs were made differently.
struct Difference {
  std::string what;  ///< "compiler", or an ignored key of the configs
  std::string before;
  std::string after;

  bool operator==(const Difference&) const = default;
};

struct Comparison {
  std::vector<Difference> differences;
  std::vector<Finding> findings;  ///< all that is not the same
  std::vector<Quantity> quantities;
  std::size_t cells = 0;

  std::size_t regressions() const;

  /// The findings and each quantity's nearest pair, the worst first.
  std::vector<Finding> ranked() const;

  /// The one with the worst regression first.
  std::vector<Group> groups() const;
};

/// Matches rows by their keys and judges every other cell. `varied` names the keys of the configs
/// in which the two runs differ on purpose.
void compare_tables(const std::string& folder, const harness::TableSchema& schema,
                    const harness::Table& before, const harness::Table& after,
                    const Tolerances& tolerances, Comparison& comparison,
                    const std::vector<std::string>& varied = {});

/// Compares two runs, two sweeps, or two folders of them. Throws UsageError if they cannot be
/// compared: configs that share no run and differ in a key that is not `ignored`, changed inputs, a
/// newer format, an unfinished run.
Comparison compare_folders(const std::filesystem::path& before, const std::filesystem::path& after,
                           const Tolerances& tolerances, const std::vector<std::string>& ignored,
                           Selection only = {});

}  // namespace stiefel::compare
