#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

// Finds the commits at which a quantity changed. Commits are known by their place in the range.

namespace stiefel::history {

/// One map's change in one direction.
struct Change {
  std::set<std::string> operations;
  double factor = NAN;  ///< new / old where it changed most, if that is a number
  std::string detail;   ///< where that was
};

/// By the map, and by whether it got worse.
using Changes = std::map<std::pair<std::string, bool>, Change>;

/// A way to measure commits.
struct Gauge {
  std::function<bool(std::size_t)> can_measure;  ///< false for a "gap", such as a failed build
  std::function<Changes(std::size_t before, std::size_t after)> changes;
};

/// If `after` does not directly follow `before`, the commits between them are gaps, or else the
/// change is gradual: neither half of the stretch shows it alone.
struct Step {
  std::size_t before = 0;
  std::size_t after = 0;
  Changes::key_type kind;
  Change change;
  bool is_gradual = false;
};

struct Trace {
  std::vector<std::size_t> points;  ///< ascending; each has been compared with the next
  std::vector<Step> steps;
};

/// Compares each of the ascending samples with the next, and bisects wherever they differ.
Trace trace_steps(const Gauge& gauge, const std::vector<std::size_t>& samples);

}  // namespace stiefel::history
