#pragma once

#include <optional>

#include "harness/figure.hpp"
#include "tools/report/sweep/results.hpp"

namespace stiefel::report {

/// A sweep's results arranged for a figure and its tables. Each dimension has one of three roles,
/// and the points are sorted by panel, then by curve, and then along x.
struct SweepView : SweepResults {
  /// `x_key` is a dimension, a key that is derived from one, or the seconds; empty if there is
  /// none. With a second dimension `y_key`, the view is a heat map. Throws UsageError with the
  /// choices.
  SweepView(const sweep::Grid& grid, const SweepResults& results, std::string x_key,
            std::string y_key = "");

  std::string x;
  std::string y;
  Dimensions panels;
  Dimensions curves;  ///< or the rows of a heat map
  Dimensions along;   ///< the one that a curve follows, and then those that are zipped with it
  std::vector<std::string> curve_labels;
  std::vector<std::string> x_labels;

  /// The different labels that the points have in those dimensions, in order.
  std::vector<std::string> labels(const Dimensions& role) const;
};

/// The dimensions that could be `x`, those with the most values first. The series is among them
/// only if there is no other.
std::vector<std::string> axis_choices(const SweepResults& results);

/// The position of a text in a list that has it.
inline std::size_t index_in(const std::vector<std::string>& texts, const std::string& text) {
  return static_cast<std::size_t>(std::ranges::find(texts, text) - texts.begin());
}

/// "largest error in the Frobenius norm".
std::string quantity_words(const SweepView& view);

/// What the tables and the figure show.
std::string table_caption(const SweepView& view);

/// Three digits, and a star if a ratio's interval excludes 1.
std::string cell_text(const SweepPoint& point);

inline std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

/// Every point with all its digits.
harness::Table full_table(const SweepView& view);

/// For people. Medians and heat maps have a column for each x, and all others a row.
harness::Table rounded_table(const SweepView& view);

/// The figure, without a name, and what its script draws it from.
std::pair<harness::Figure, harness::Tables> view_figure(SweepView view);

}  // namespace stiefel::report
