#include "harness/gnuplot.hpp"

#include <gmock/gmock.h>

#include "support/sandbox.hpp"

namespace stiefel::harness {
namespace {

/// The SVG of a script that reads the table as rows.csv, in the style of the shipped scripts.
std::string drawn_svg(const std::string& plot, const Table& rows) {
  const testing::Sandbox sandbox;
  sandbox.write("test.gp", "load 'style.gp'\nset xrange [-1:5]\nset yrange [0:2]\n" + plot);
  return draw({.name = "test", .script = sandbox.path("test.gp"), .height = 3.0},
              {{"rows.csv", rows}})
      .svg;
}

TEST(Gnuplot, LabelsPassThroughACsvWhole) {
  const std::vector<std::string> labels = {"n = 20, cayley", "say \"x\",1", "#3", "a\\nb_c^2",
                                           "`date` @x"};
  Table rows({"label", "x", "second"});
  for (const std::string& label : labels) {
    rows.add_row({label, rows.size(), "tick, " + label});
  }
  const std::string svg = drawn_svg(R"(
    array texts[5]
    do for [name in 'label second'] {
      stats [*:*][*:*] 'rows.csv' using (texts[int(column('x')) + 1] = strcol(name), 0) nooutput
      do for [k = 1:5] { set label texts[k] at k - 1, 1 noenhanced }
    }
    plot 1
  )",
                                    rows);
  for (const std::string& label : labels) {
    EXPECT_THAT(svg, ::testing::HasSubstr(">" + label + "<"));
    EXPECT_THAT(svg, ::testing::HasSubstr(">tick, " + label + "<"));
  }
}

TEST(Gnuplot, AnEmptyCellBreaksItsLineInTheLastColumnToo) {
  const auto drawn = [](const std::string& eighth, const std::string& ninth) {
    Table rows({"x", "c2", "c3", "c4", "c5", "c6", "a", eighth, ninth});
    for (int x = 0; x < 5; ++x) {
      const Cell value = x == 2 ? "" : "1";
      rows.add_row({x, 0, 0, 0, 0, 0, value, value, value});
    }
    return drawn_svg(
        "plot for [name in 'a b c'] 'rows.csv' using 'x':(value_of(name)) with lines notitle\n",
        rows);
  };
  EXPECT_TRUE(drawn("b", "c") == drawn("c", "b"));
}

}  // namespace
}  // namespace stiefel::harness
