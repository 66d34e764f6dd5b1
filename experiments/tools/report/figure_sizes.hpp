#pragma once

#include <map>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "harness/gnuplot.hpp"

namespace stiefel::report {

/// `--figure-size [NAME=]WIDTH[xHEIGHT] ...`.
harness::Key figure_size_key();

/// The sizes that the user asked for.
class FigureSizes {
 public:
  /// From figure_size_key. Throws UsageError for anything that is no size.
  explicit FigureSizes(const harness::Config& options);

  /// Throws UsageError if a size is for none of these figures.
  void require_among(const std::vector<std::string>& names) const;

  /// Draws the figure at the size for its name, or else that for all. With a width alone, it is as
  /// high as its panels need. Throws UsageError for a height that is too small.
  harness::Drawing draw(harness::Figure figure, const harness::Tables& data) const;

 private:
  /// The width and the height, which may be 0, by name. The empty name stands for all.
  std::map<std::string, std::pair<double, double>> sizes_;
};

}  // namespace stiefel::report
