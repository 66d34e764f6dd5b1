#include <iostream>

#include "harness/command_line.hpp"
#include "harness/mapped.hpp"
#include "harness/resources.hpp"
#include "tools/sweep/sweep.hpp"

namespace {

using namespace stiefel::harness;
using namespace stiefel::sweep;

Program sweep_program() {
  return {
      .name = "stiefel-sweep",
      .usage = "--config FILE.ini [--set KEY=VALUES ...] --out DIR",
      .summary =
          "Runs an experiment for every combination of values, and merges the results.\n"
          "The same command resumes a sweep that was stopped, and one with more values grows it.\n"
          "In the config, any key takes a list, a range or a formula (100000 combinations at "
          "most):\n"
          "  experiment = hermite-qr\n"
          "  n = 2*p, 8*p\n"
          "  p = log(10, 40, 3)     # or linear(FIRST, LAST, COUNT)\n"
          "  seed = 0..9\n"
          "With the line zip = n p, those keys vary together, in place of every combination.",
      .example =
          "stiefel-sweep --config configs/sweeps/crossover.ini --out crossover\n"
          "stiefel-report crossover --baseline cayley",
      .keys = {text_key("config", "", "the sweep's config"),
               text_key("set", "", "KEY=VALUES, in place of the config's line for that key")
                   .verbatim_list(),
               text_key("out", "", "the folder for the runs and the merged CSVs"),
               flag_key("dry-run", "list the runs, and write nothing"), threads_key(),
               text_key("part", "",
                        "K/N: do the K-th of N shares of the runs and merge nothing; parts may "
                        "run at the same time on several machines"),
               flag_key("snakefile", "print the path of the workflow for Snakemake")}};
}

/// The stored config names every parameter of the plugins, so that the sweep can grow in it later.
Grid read_complete_grid(const std::string& file, std::vector<std::string> overrides) {
  const Grid given = read_grid(file, overrides);
  for (const Setting& setting : given.experiment().default_parameters(given.config(0))) {
    overrides.push_back(setting.key + '=' + setting.value);
  }
  return read_grid(file, overrides);
}

int sweep_main(const Arguments& arguments) {
  const Config& flags = arguments.config;
  if (flags.flag("snakefile")) {
    std::cout << shipped_path("configs/sweeps/Snakefile").string() << '\n';
    return kExitSuccess;
  }
  if ((!flags.has("config") && !flags.has("set")) ||
      (!flags.has("out") && !flags.flag("dry-run"))) {
    throw UsageError("--config FILE.ini and --out DIR are required; see --help");
  }
  const Grid grid =
      read_complete_grid(flags.has("config") ? flags.text("config") : "", flags.texts("set"));
  if (flags.flag("dry-run")) {
    list_runs(grid, std::cout);
    return kExitSuccess;
  }
  SweepOptions options{flags.text("out"), static_cast<int>(flags.integer("threads"))};
  if (flags.has("part")) {
    const std::string rule = "--part takes K/N with 1 <= K <= N, such as 2/8";
    const auto numbers = mapped(split(flags.text("part"), "/"), [&](const std::string& text) {
      return std::stoul(parse_values(integer_key("part", "", 1, 1000000000, ""), text, rule)[0]);
    });
    if (numbers.size() != 2 || numbers[0] > numbers[1]) {
      throw UsageError(rule + ", not '" + flags.text("part") + "'");
    }
    options.part = numbers[0];
    options.parts = numbers[1];
  }
  return run_sweep(grid, options, std::cout);
}

}  // namespace

int main(int argc, char** argv) { return run_program(sweep_program(), argc, argv, sweep_main); }
