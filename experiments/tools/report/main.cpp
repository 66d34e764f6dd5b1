#include "harness/command_line.hpp"
#include "harness/errors.hpp"
#include "tools/report/report.hpp"

int main(int argc, char** argv) {
  using namespace stiefel;
  const harness::Program program{
      "stiefel-report",
      "RUN_DIR [--figure-size [NAME=]WIDTH[xHEIGHT] ...] "
      "[--x KEY [--y KEY]] [--quantity COLUMN] [--baseline SERIES]",
      "Writes RUN_DIR/report.html, and its figures (PNG, SVG, PDF) into RUN_DIR/figures.\n"
      "Its tables go into RUN_DIR/tables, as LaTeX. It needs only the CSVs.\n"
      "RUN_DIR is one experiment's folder, a whole reproduction, or a sweep.",
      "stiefel-report results/latest --figure-size 5.1\n"
      "stiefel-report my-sweep --x n --baseline cayley",
      {report::figure_size_key(),
       harness::text_key(
           "x", "",
           "of a sweep: the key along the horizontal axis, or seconds for error against time"),
       harness::text_key(
           "y", "",
           "of a sweep: a second key; it adds the heat map figures/grid.* and tables/grid.*"),
       harness::text_key("quantity", "", "of a sweep: the COLUMN or TABLE.COLUMN to draw"),
       harness::text_key("baseline", "",
                         "of a sweep: the SERIES or KEY=VALUE to divide by, seed by seed; it adds "
                         "figures/paired.* and tables/paired.*"),
       harness::threads_key()},
      {"RUN_DIR"}};
  return run_program(program, argc, argv, [](const harness::Arguments& arguments) {
    const harness::Config& flags = arguments.config;
    const std::filesystem::path folder = arguments.positionals.front();
    const harness::Workers workers(static_cast<int>(flags.integer("threads")), true);
    const auto chosen = [&](const char* key) { return harness::join(flags.texts(key), ""); };
    const report::SweepChoice choice{chosen("x"), chosen("quantity"), chosen("baseline"),
                                     chosen("y")};
    report::require_usable_report_folder(folder);
    write_report(make_report(folder, workers, report::FigureSizes(flags), choice), folder);
    return harness::kExitSuccess;
  });
}
