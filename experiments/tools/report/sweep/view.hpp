#pragma once

#include <cmath>
#include <optional>

#include "harness/figure.hpp"
#include "tools/report/sweep/results.hpp"

namespace stiefel::report {

inline std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

/// A sweep's results along one of their dimensions, as a figure and as tables.
class SweepView {
 public:
  /// `x` is a dimension, a key that is derived from one, or the seconds; empty if there is none.
  /// With a second dimension `y`, the view is a heat map. Throws UsageError, listing the choices.
  SweepView(const sweep::Grid& grid, const SweepResults& results, const std::string& x,
            const std::string& y = "");

  /// The dimensions that could be `x`, those with the most values first. The series is among them
  /// only if there is no other.
  static std::vector<std::string> choices(const SweepResults& results);

  /// The figure, without a name, and what its script draws it from.
  std::pair<harness::Figure, harness::Tables> figure() const;

  /// Every point with all its digits.
  harness::Table full_table() const;

  /// For people. Medians and heat maps have a column for each x, and all others a row.
  harness::ReportTable rounded_table() const;

 private:
  /// A point, and its x.
  struct Placed {
    const SweepPoint* point;
    std::string x;
  };

  std::string quantity_words() const;
  std::string undefined_words() const;
  std::string x_scale() const;
  std::string slice_of(const SweepPoint& point) const;
  std::string curve_of(const SweepPoint& point) const;
  std::string cell_text(const SweepPoint& point) const;
  std::string caption() const;
  std::vector<std::size_t> listed_dimensions() const;
  harness::Table wide_table() const;
  harness::Table long_table() const;
  std::pair<harness::Figure, harness::Tables> line_plot() const;
  std::pair<harness::Figure, harness::Tables> heat_map() const;

  const SweepResults& results_;
  std::string x_;
  std::string y_;
  std::optional<std::size_t> along_;
  std::vector<std::size_t> others_;  ///< the slices' dimensions, and last that of the curves or y
  std::vector<std::size_t> beside_;  ///< those that move along with x
  std::vector<Placed> placed_;       ///< by the others, and then along x
};

}  // namespace stiefel::report
