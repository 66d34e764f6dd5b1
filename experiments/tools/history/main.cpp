#include <iostream>

#include "harness/command_line.hpp"
#include "harness/csv.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/page.hpp"
#include "tools/compare/output.hpp"
#include "tools/history/history.hpp"

namespace {

using namespace stiefel::harness;
using namespace stiefel::history;

Program history_program() {
  return {
      .name = "stiefel-history",
      .usage = "A..B [--samples N] [--quick] [--retry] --out DIR --builder PROGRAM",
      .summary =
          "Measures each map's error and time at the commits from A to B, or at an even sample of\n"
          "them, bisects to the commit of each step, and writes DIR/history.html. Results are "
          "kept\n"
          "in DIR and used again. ./run_all.sh history runs it, and gives the last four options.",
      .example = "./run_all.sh history HEAD~20..HEAD --samples 6",
      .keys =
          {integer_key("samples", "10", 2, 100000, "the most commits to build before bisecting"),
           flag_key("quick", "measure small matrices only"),
           flag_key("retry", "build again the commits that were gaps"),
           text_key("out", "", "the folder for the page, the builds and the results").required(),
           text_key("repository", ".", "the git repository"),
           text_key("builder", "",
                    "PROGRAM COMMIT WORK TARGET builds into WORK/build, and exits with 1 if "
                    "that commit does not build")
               .required(),
           text_key("setup", "default",
                    "what else the builds depend on; each text has its own results")},
      .positionals = {"A..B"}};
}

int history_main(const Arguments& arguments) {
  const Config& flags = arguments.config;
  const Range range = read_range(flags.text("repository"), arguments.positionals[0]);
  const std::filesystem::path out = flags.text("out");
  require_own_page(out / kHistoryPage);
  for (const char* file : {kValuesFile, kStepsFile}) {
    stiefel::compare::require_own_table(out / file, "place,commit,");
  }
  require_gnuplot();
  Store store(
      {out, flags.text("builder"), flags.text("setup"), flags.flag("quick"), flags.flag("retry")});

  const History history = measure_history(range, flags.integer("samples"), store);
  std::cout << history_text(history);
  const std::string page = history_page(history);
  write_file(out / kValuesFile, to_csv(history.values));
  write_file(out / kStepsFile, to_csv(history.steps));
  write_file(out / kHistoryPage, page);
  std::cout << "Page: " << (out / kHistoryPage).string() << '\n';
  return kExitSuccess;
}

}  // namespace

int main(int argc, char** argv) {
  return guarded_main("stiefel-history", [&] {
    const auto arguments = parse_command_line(history_program(), argc, argv);
    return arguments ? history_main(*arguments) : kExitSuccess;
  });
}
