#pragma once

#include <map>
#include <string>
#include <vector>

#include "tools/sweep/grid.hpp"

namespace stiefel::sweep {

/// A column of an experiment, and how it is reduced to one number for each run and series.
struct Quantity {
  const harness::TableSchema* schema = nullptr;
  harness::SweepPlot plot;

  const harness::Column& column() const;
  bool is_error() const;
  bool is_more_better() const;

  /// What an undefined result counts as: infinity, or 0 for a score.
  double undefined_value() const;

  /// "largest", "mean" or "smallest".
  std::string statistic() const;
};

/// One series at one combination of the axes.
struct Observed {
  std::vector<std::string> series;  ///< one for each of the plot's columns; empty if that is swept
  std::vector<std::string> axes;
  std::size_t first_run = 0;
  std::map<std::string, std::optional<double>> by_seed;  ///< empty where it is undefined

  std::size_t undefined() const;

  /// With every undefined result as the worst: to drop them would reward a method for failing.
  std::vector<double> values(const Quantity& quantity) const;
};

/// Gathers one quantity from the runs of a sweep.
class Observations {
 public:
  /// With `pools_seeds`, the seed is no axis.
  Observations(const Grid& grid, Quantity quantity, bool pools_seeds);

  const Quantity& quantity() const { return quantity_; }
  const std::vector<Axis>& axes() const { return axes_; }

  /// Takes the quantity's table of one run, and the table that lists what is undefined in it. A
  /// run without a row in either says nothing.
  void add(std::size_t run, const harness::Tables& tables);

  /// In the order in which they first appear.
  std::vector<Observed> points() const;

 private:
  using Series = std::vector<std::string>;

  struct Combination {
    std::size_t first_run = 0;
    std::vector<std::string> seeds;
  };

  Observed& point_of(const Series& series, const std::vector<std::string>& axes);

  const Grid& grid_;
  Quantity quantity_;
  bool pools_seeds_;
  std::vector<Axis> axes_;
  std::map<std::vector<std::string>, Combination> combinations_;
  std::map<std::pair<Series, std::vector<std::string>>, std::size_t> places_;
  std::vector<Observed> points_;
};

}  // namespace stiefel::sweep
