#pragma once

#include <map>
#include <string>

namespace stiefel::harness {

/// A figure, and the gnuplot script that draws it.
struct Figure {
  std::string name;    ///< of its files, without extension; unique over all experiments
  std::string script;  ///< in plots/
  std::string title;
  std::string caption;
  double width = 9.0;   ///< in inches
  double height = 0.0;  ///< 0 leaves it to plots/layout.gp, which the script must then load

  /// String variables for the script. The values may be any text.
  std::map<std::string, std::string> variables;

  /// The report omits the figure if this table has no rows. May be empty.
  std::string needs;

  /// Whether it belongs at the top of the report, and not in its experiment's section.
  bool opens_report = false;
};

}  // namespace stiefel::harness
