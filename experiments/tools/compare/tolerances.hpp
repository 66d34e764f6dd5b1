#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::compare {

/// The largest change of a quantity that counts as no change.
struct Tolerance {
  double relative = 1e-8;
  double absolute = 1e-13;

  /// A rounding error may grow to `factor` times its old value, or times `floor` if that is more.
  double factor = 5.0;
  double floor = 0x1p-53;
};

/// The defaults, widened by each column's stated noise, and overridden by a user's config.
class Tolerances {
 public:
  Tolerances() = default;

  /// Reads `relative`, `absolute`, `factor` and `floor`: for every column, under `[COLUMN]`, or
  /// under `[TABLE.COLUMN]`. Throws UsageError for a bad value, or an unknown key or section.
  explicit Tolerances(const std::filesystem::path& config);

  Tolerance of(const std::string& file, const harness::Column& column) const;

 private:
  std::map<std::string, harness::Config> sections_;
};

}  // namespace stiefel::compare
