#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "stiefel/interpolation/interpolators.hpp"
#include "stiefel/retractions/finite_difference_chart.hpp"
#include "stiefel/retractions/registry.hpp"

// A plugin brings your own charts, curves and interpolators into the experiments. It is a shared
// library that defines stiefel_plugin:
//
//   void stiefel_plugin(stiefel::Plugin& plugin) {
//     plugin.add_chart({.name = "mine", .make = [](stiefel::Matrix anchor, double /*beta*/) {
//                         return std::make_unique<Mine>(std::move(anchor));
//                       }});
//   }

namespace stiefel {

/// A family of curves, one for each shape and seed. Its functions may be called from several
/// threads at once, for t from 0 to 2 and a little beyond.
struct CurveType {
  /// Gives an n×p matrix.
  using Function = std::function<Matrix(Index n, Index p, std::uint32_t seed, double t)>;

  std::string name;     ///< as the key `curve` takes it
  Function point;       ///< a point of St(n,p)
  Function derivative;  ///< by t; if it is empty, finite differences take its place
};

/// What one plugin offers.
struct Plugin {
  /// A chart, a curve or an interpolator, and where it was added.
  template <typename Type>
  struct Entry {
    Type type;           ///< what was added
    std::string origin;  ///< "FILE:LINE", for messages
    int order = 2;  ///< of a chart: it follows the Exp of `second_order_beta` to O(t^(order+1))
  };

  std::vector<Entry<ChartType>> charts;                ///< in the order of their addition
  std::vector<Entry<CurveType>> curves;                ///< likewise
  std::vector<Entry<InterpolatorType>> interpolators;  ///< likewise

  /// The data files that the plugin reads, relative to its own folder. A run keeps copies of them.
  std::vector<std::string> files;
  std::string folder;  ///< where the plugin was loaded from, with a final slash

  std::map<std::string, double> given;     ///< the parameters that the config sets
  std::map<std::string, double> defaults;  ///< those that `parameter` has declared

  /// Declares a key such as "blend.theta", in lower case, which a config can set or sweep. Returns
  /// its value.
  double parameter(const std::string& key, double fallback) {
    defaults[key] = fallback;
    return given.contains(key) ? given.at(key) : fallback;
  }

  /// Adds a chart. Its `sharp_bounds` and `second_order_beta` are audited as claims, and so is the
  /// `order` of the entry that it returns.
  Entry<ChartType>& add_chart(ChartType chart, const char* file = __builtin_FILE(),
                              int line = __builtin_LINE()) {
    charts.push_back({std::move(chart), std::string(file) + ':' + std::to_string(line)});
    return charts.back();
  }

  /// Adds a curve.
  void add_curve(CurveType curve, const char* file = __builtin_FILE(),
                 int line = __builtin_LINE()) {
    curves.push_back({std::move(curve), std::string(file) + ':' + std::to_string(line)});
  }

  /// Adds a method of Hermite interpolation, which the key `interpolators` can then name.
  void add_interpolator(InterpolatorType interpolator, const char* file = __builtin_FILE(),
                        int line = __builtin_LINE()) {
    interpolators.push_back(
        {std::move(interpolator), std::string(file) + ':' + std::to_string(line)});
  }
};

}  // namespace stiefel

/// A plugin defines this. It may be called several times, also with other parameters.
extern "C" [[gnu::visibility("default")]] void stiefel_plugin(stiefel::Plugin& plugin);
