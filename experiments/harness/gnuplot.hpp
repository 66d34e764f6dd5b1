#pragma once

#include <string>

#include "harness/figure.hpp"
#include "harness/table.hpp"

namespace stiefel::harness {

/// The bytes of a figure's files. A figure without a name has only its PNG, for a page to embed.
struct Drawing {
  std::string png;
  std::string svg;
  std::string pdf;
  double width = 0.0;  ///< in inches
  double height = 0.0;
};

/// The minimum and the preferred height of a figure at its width, in inches.
struct FigureHeights {
  double least = 0.0;
  double natural = 0.0;
};

/// Runs the figure's script, which must load layout.gp. Throws as `draw` does.
FigureHeights measure(const Figure& figure, const Tables& data);

/// Throws std::runtime_error, saying what to install, if gnuplot cannot be run.
void require_gnuplot();

/// Runs the figure's script once for each format, with the terminal and the output set, in a
/// scratch folder that holds the scripts and `data` as plain CSV files. So no path of the user's
/// reaches gnuplot, and `strcol` gives any cell's text whole. Throws std::runtime_error with
/// gnuplot's message if it fails.
Drawing draw(const Figure& figure, const Tables& data);

}  // namespace stiefel::harness
