#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "harness/errors.hpp"
#include "harness/figure.hpp"
#include "harness/inputs.hpp"
#include "harness/table.hpp"
#include "harness/workers.hpp"

namespace stiefel::harness {

/// What a column means when two runs are compared.
enum class Meaning {
  key,          ///< identifies the row, together with the other keys
  value,        ///< must not change
  fixed_error,  ///< determined by the mathematics, so it may neither rise nor fall
  error,        ///< the error of an adaptive method or a search: may fall, but not rise
  score,        ///< a non-negative measure of success: may rise, but not fall
  rounding,     ///< a rounding error, over many samples: may not rise by a large factor
  verdict,      ///< must not get worse
  informative,  ///< is not compared
};

struct Column {
  std::string name;
  Meaning meaning = Meaning::value;

  /// The absolute tolerance when runs are compared; 0 selects the default.
  double noise = 0.0;

  /// The relative tolerance, for results of an iteration that stops before machine precision.
  double relative_noise = 0.0;

  /// For a bound, the column that it bounds. A bound that moves towards that column's old value
  /// has improved.
  std::string bounds;

  /// The bound from which this column is derived, such as the denominator of a ratio. This column
  /// is not compared in rows where that bound has improved.
  std::string follows;

  /// The axis label: "error in the Frobenius norm". May be empty.
  std::string label;

  /// The `noise` of a row, where it depends on the row. May be empty.
  std::function<double(const Table&, std::size_t row)> noise_of_row;

  /// Likewise the `meaning` of a row. May be empty.
  std::function<Meaning(const Table&, std::size_t row)> meaning_of_row;

  /// Whether stored runs of older releases may lack this column.
  bool may_be_absent = false;

  Column bounding(std::string_view other) const {
    return with_member(*this, &Column::bounds, other);
  }
  Column following(std::string_view other) const {
    return with_member(*this, &Column::follows, other);
  }
  Column labelled(std::string_view words) const {
    return with_member(*this, &Column::label, words);
  }
  Column added_later() const { return with_member(*this, &Column::may_be_absent, true); }

  /// The label, or else the name with spaces for its underscores.
  std::string in_words() const;
};

/// How a sweep reduces a quantity to one number for each run and series.
struct SweepPlot {
  enum class Summary { maximum, mean, minimum };

  std::string quantity;                ///< a column
  std::vector<std::string> series;     ///< the key columns that tell the curves apart
  Summary summary = Summary::maximum;  ///< over the rows of one run and one curve
  bool logarithmic = false;
};

struct TableSchema {
  std::string file;  ///< "error_bounds.csv"
  std::vector<Column> columns;
  std::vector<SweepPlot> sweep_plots;

  /// Whether a row of an earlier run is one that this version leaves out on purpose. May be empty.
  std::function<bool(const Table&, std::size_t row)> is_retired;

  /// Whether stored runs of older releases may lack this table.
  bool may_be_absent = false;

  /// The table that lists, by the same key columns, the series that are undefined and therefore
  /// have no rows here. May be empty.
  std::string undefined_in;

  /// The charts that rows may name besides the library's. A comparison fills it in for each run.
  std::vector<std::string> plugin_charts;

  /// A table with these columns and no rows.
  Table empty_table() const;
};

struct Results {
  Tables tables;  ///< one for each schema

  /// Further files, such as the input that attains a bound: bytes by relative path.
  std::map<std::string, std::string> files;

  InputHashes inputs;    ///< run_experiment adds those that the config names
  double seconds = 0.0;  ///< set by run_experiment
};

/// A table without rows for each schema.
Results empty_results(const std::vector<TableSchema>& schemas);

struct ReportTable {
  std::string caption;
  Table table;
};

/// A sentence for the opening of the report.
struct Finding {
  enum class Kind { reproduces, does_not_reproduce, is_new };

  Kind kind = Kind::reproduces;
  std::string text;
};

/// An experiment's part of the report. Its text is plain, but may hold formulas as $TeX$.
struct ReportSection {
  std::string title;
  std::string introduction;
  std::vector<Figure> figures;

  /// Builds summary tables from the stored CSVs. May be empty.
  std::function<std::vector<ReportTable>(const Tables&)> tables;

  /// Adapts a figure to the data, say its caption. May be empty.
  std::function<void(Figure&, const Tables&)> fit;

  /// The main findings, for the opening of the report, from the stored CSVs. May be empty.
  std::function<std::vector<Finding>(const Tables&)> findings;

  /// Whether it is about this library rather than the paper, and so goes on the second page.
  bool is_about_library = false;
};

/// The definition of an experiment, shared by its program and the tools.
struct Experiment {
  std::string name;  ///< "error-bounds": names the program, the config and the folder
  std::string summary;
  std::string example;    ///< flags for --help: "--n 100 --p 20"
  std::vector<Key> keys;  ///< with the paper's values as defaults; `seed` and `threads` are added

  /// Throws SenselessCombination for values that do not go together. May be empty.
  std::function<void(const Config&)> validate;

  /// The peak use of memory in bytes, roughly, with that many threads.
  std::function<double(const Config&, int threads)> memory;

  std::vector<TableSchema> schemas;
  std::function<Results(const Config&, const Workers&)> run;
  ReportSection report;

  /// The column that a sweep's report plots by default. If empty, the first with a SweepPlot.
  std::string sweep_quantity;

  /// The defaults of the plugins' parameters that a config does not set. It loads the plugins, so
  /// only a program that runs the experiment may call it. May be empty.
  std::function<std::vector<Setting>(const Config&)> default_parameters;
};

/// The experiment's keys with `seed` and `threads`.
std::vector<Key> all_keys(const Experiment& experiment);

/// Throws SenselessCombination if the key p exceeds a value of the key n.
void require_shape(const Config& config);

/// Throws SenselessCombination, or UsageError if the run cannot fit in memory.
void check_config(const Experiment& experiment, const Config& config, int threads);

/// Runs the experiment, and throws std::logic_error if its tables do not follow its schemas.
Results run_experiment(const Experiment& experiment, const Config& config, const Workers& workers);

/// The claims whose verdict in claims.csv is `violated`; none without such a table.
std::vector<std::string> violated_claims(const Tables& tables);

/// Throws std::runtime_error, which gives kExitFailure, unless the list of claims is empty.
void require_none_violated(const std::vector<std::string>& violated);

/// The main function of the program stiefel-NAME.
int experiment_main(const Experiment& experiment, int argc, const char* const* argv);

}  // namespace stiefel::harness
