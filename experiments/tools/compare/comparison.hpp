#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "tools/compare/rules.hpp"
#include "tools/compare/selection.hpp"

namespace stiefel::compare {

/// What became of a cell. For a whole row, column, file or experiment, the rest is left empty.
struct Finding : Judgement {
  std::string folder;  ///< of the experiment or sweep
  std::string file;
  std::string column;
  std::string row;        ///< its keys: "n=80 method=cayley"
  std::string map;        ///< "cayley"
  std::string operation;  ///< "inverse"
  std::string before;
  std::string after;

  std::string path() const { return file.empty() ? folder : folder + "/" + file; }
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

struct Comparison {
  /// How the runs were made differently: in the compiler, say, or an ignored key of the configs.
  harness::Table differences{{"differs", "old", "new"}};
  std::vector<Finding> findings;  ///< all that is not the same
  std::vector<Quantity> quantities;
  std::size_t cells = 0;

  std::size_t regressions() const;

  /// The findings and each quantity's nearest pair, the worst first.
  std::vector<Finding> ranked() const;

  /// The regressions of each map, or else of each file, since one fault is likely to cause them
  /// all. The worst come first.
  std::vector<std::pair<std::string, std::vector<Finding>>> groups() const;
};

/// Two versions of one table.
struct TablePair {
  std::string folder;
  harness::TableSchema schema;
  harness::Table before;
  harness::Table after;
  std::vector<std::string> varied;  ///< the keys of the configs that differ on purpose
  harness::Table undefined;         ///< the old list of the results that this table lacks
};

/// Matches rows by their keys and judges every other cell.
void compare_tables(const TablePair& tables, const Tolerances& tolerances, Comparison& comparison);

/// Compares two runs, two sweeps, or two folders of them. Throws UsageError if they cannot be
/// compared: configs that share no run and differ in a key that is not `ignored`, changed inputs, a
/// newer format, an unfinished run.
Comparison compare_folders(const std::filesystem::path& before, const std::filesystem::path& after,
                           const Tolerances& tolerances, const std::vector<std::string>& ignored,
                           Selection only = {});

/// "1 finding", "2 findings".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace stiefel::compare
