#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "tools/sweep/grid.hpp"

namespace stiefel::sweep {

/// A column of an experiment, and how it is reduced to one number for each run and series.
struct Quantity {
  using Summary = harness::SweepPlot::Summary;

  const harness::TableSchema* schema = nullptr;
  harness::SweepPlot plot;

  const harness::Column& column() const {
    return *std::ranges::find(schema->columns, plot.quantity, &harness::Column::name);
  }
  bool is_score() const { return column().meaning == harness::Meaning::score; }
  bool is_error() const {
    using enum harness::Meaning;
    const harness::Meaning meaning = column().meaning;
    return meaning == error || meaning == fixed_error || meaning == rounding;
  }
  bool is_more_better() const { return is_score() || plot.summary == Summary::minimum; }

  /// What an undefined result counts as. To drop it would reward a method for failing.
  double undefined_value() const { return is_score() ? 0.0 : HUGE_VAL; }

  std::string statistic() const {
    return plot.summary == Summary::mean      ? "mean"
           : plot.summary == Summary::maximum ? "largest"
                                              : "smallest";
  }
};

/// One series at one combination of the swept keys.
struct Observed {
  /// The value of each swept key, and then of each series column. A column that is swept is empty.
  std::vector<std::string> at;
  std::size_t first_run = 0;
  std::map<std::string, double> by_seed;
  std::set<std::string> undefined;  ///< the seeds that have the undefined value

  double quantile(double level) const;
};

/// Gathers one quantity from the runs of a sweep.
class Observations {
 public:
  /// With `pools_seeds`, the seed is not among the swept keys.
  Observations(const Grid& grid, Quantity quantity, bool pools_seeds);

  const Quantity& quantity() const { return quantity_; }

  /// Takes the quantity's table of one run, and the table that lists what is undefined in it. A
  /// run without a row in either says nothing.
  void add(std::size_t run, const harness::Tables& tables);

  /// In the order in which they first appear.
  std::vector<Observed> points() const;

 private:
  std::vector<std::string> combination(std::size_t run) const;

  const Grid& grid_;
  Quantity quantity_;
  std::vector<Axis> axes_;
  std::map<std::vector<std::string>, std::vector<std::string>> seeds_;  ///< by combination
  std::map<std::vector<std::string>, std::size_t> places_;              ///< in points_, by `at`
  std::vector<Observed> points_;
};

/// The keys with several values, without the seed if that is pooled.
std::vector<Axis> swept_axes(const Grid& grid, bool pools_seeds);

/// sweep_summary.csv, for quantities that were gathered along those swept keys.
harness::Table summary_table(const std::vector<Axis>& axes,
                             const std::vector<Observations>& quantities);

}  // namespace stiefel::sweep
