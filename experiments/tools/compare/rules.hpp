#pragma once

#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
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

/// What became of a cell, row, column, file or experiment. From `changed` on it is a regression.
enum class Outcome {
  same,
  added,
  retired,
  improved,
  changed,
  worse,
  repeated,
  not_a_number,
  missing
};

bool is_regression(Outcome outcome);
std::string_view outcome_name(Outcome outcome);

struct Judgement {
  Outcome outcome = Outcome::same;

  /// The change as a multiple of the change allowed: above 1 it is a regression, and below −1 an
  /// improvement. NaN where there are no two numbers to compare.
  double excess = std::numeric_limits<double>::quiet_NaN();
};

/// Whether a number of that meaning may move in its good direction.
bool may_improve(harness::Meaning meaning);

/// Compares two cells of a column.
Judgement judge(harness::Meaning meaning, const Tolerance& tolerance, const std::string& before,
                const std::string& after);

/// A sign test for a common drift of rows that are each within tolerance. They regress together if
/// their median excess is significantly above a fraction of the tolerance. Empty if they do not.
std::optional<double> excess_together(harness::Meaning meaning,
                                      const std::vector<double>& excesses);

/// Whether a bound has moved towards the old `value` of what it bounds, and not past it. This holds
/// for upper and lower bounds alike.
bool is_tighter(const Tolerance& tolerance, const std::string& before, const std::string& after,
                const std::string& value);

}  // namespace stiefel::compare
