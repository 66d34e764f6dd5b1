#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "stiefel/retractions/registry.hpp"

namespace stiefel::bench {

using Call = std::function<Matrix()>;

/// Matrices by their role. U and V are points, xi and delta are tangents at U, `velocity` is a
/// tangent at V, and G is any matrix. U and `far` are the ends of the curve of Figure 2.
using Matrices = std::map<std::string, Matrix>;

/// What every implementation is handed. Without a type, it is one n×p matrix for each role. With a
/// type, it is an input of the wide table: each role has a column for each item, stored by rows.
struct Input {
  Index n = 0, p = 0;
  std::string type;     ///< real, complex, float32, or rounded: single precision held in doubles
  Index count = 1;      ///< of the items of a batch
  double length = 0.7;  ///< ‖xi‖₂ in the wide table

  bool is_wide() const { return !type.empty(); }
  std::string name() const;

  /// Made on first use and kept.
  const Matrices& matrices() const;
};

/// One operation on one input.
struct Case {
  std::string operation;
  std::vector<std::string> operands;  ///< their roles
  std::string chart = "riemann";
  double beta = kEuclidean;
  Input input;

  /// The operation, with its chart or β after a colon unless they are the default.
  std::string label() const;

  /// "retract/cayley/1/80/40" or "wide/LABEL/INPUT". A benchmark's name adds the implementation.
  std::string name() const;

  /// Whether it is also timed on two threads.
  bool is_tall() const { return input.n >= 100000; }

  bool is_interpolant() const { return operation == "linear" || operation == "hermite"; }

  /// The library's way to do it.
  Call prepare() const;

  /// The same with another chart's members, outside the wide table.
  Call prepare(const ChartType& type) const;
};

/// Every operation of every registered chart, which is anchored beforehand, on five shapes. Then
/// the wide table: many maps on many kinds of input, called as Python calls them.
std::vector<Case> all_cases();

/// Ends the name of an implementation that may use two threads.
inline constexpr const char* kTwoThreads = "-2-threads";

}  // namespace stiefel::bench
