#pragma once

#include <functional>
#include <string>
#include <vector>

#include "stiefel/retractions/registry.hpp"

namespace stiefel::bench {

struct Shape {
  Index n, p;
};

/// What every implementation is handed for one shape.
struct Inputs {
  Matrix anchor;
  Matrix tangent;    ///< random, of length 1.5: under π/2, so inside every chart
  Matrix direction;  ///< a second tangent, of length 1
  Matrix point;      ///< the Euclidean Exp of `tangent`
  Matrix velocity;   ///< at `point`, of length 1
  Matrix far_point;  ///< with `anchor`, the end points of Figure 2's curve for seed 0
};

/// Made on first use and kept.
const Inputs& inputs_for(Shape shape);

/// One operation of one chart on one shape.
struct Case {
  std::string operation;
  std::string chart;
  double beta;
  Shape shape;

  /// "retract/cayley/1/80/40"; a benchmark's name is this and the implementation.
  std::string name() const;

  /// Whether it is also timed on two threads.
  bool is_tall() const { return shape.n >= 100000; }

  /// The library's way to do it, with the chart already anchored.
  std::function<Matrix()> prepare() const;

  /// The same with another chart's members.
  std::function<Matrix()> prepare(const ChartType& type) const;
};

/// Every operation of every registered chart, on every shape.
std::vector<Case> all_cases();

/// Ends the name of an implementation that may use two threads.
inline constexpr const char* kTwoThreads = "-2-threads";

/// The residual that Log is asked for, ours and the peers' alike.
inline constexpr double kLogTolerance = 1e-12;

}  // namespace stiefel::bench
