#include <fmt/format.h>

#include "benchmarks/suite.hpp"
#include "harness/build_info.hpp"
#include "harness/command_line.hpp"
#include "harness/csv.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"

namespace stiefel::bench {
namespace {

using namespace harness;

Program bench_program() {
  return {
      .name = "stiefel-bench",
      .usage =
          "[--peers DIR] [--python PROGRAM] [--plugins FILE ...] [--out DIR] "
          "[--benchmark_FLAG=VALUE ...]",
      .summary =
          "Times every map beside its matrix products alone and beside other libraries, and\n"
          "prints the ratios. A name is OPERATION/CHART/BETA/N/P/IMPLEMENTATION or\n"
          "wide/OPERATION/INPUT/IMPLEMENTATION. Google Benchmark's own flags apply.",
      .example = "stiefel-bench --benchmark_filter=retract/cayley/1/80/",
      .keys = {text_key("peers", "",
                        "a folder that holds the authors' PolarLightStiefel and "
                        "RiemannStiefelLog"),
               text_key("python", "",
                        "a Python with SciPy, and perhaps geomstats and JAX, for the peers"),
               plugins::plugins_key(),
               text_key("out", "", "a folder for the tables; only summaries are then printed")}};
}

/// As Markdown. An empty table is left out.
void print_table(const Table& table) {
  if (table.size() == 0) {
    return;
  }
  fmt::print("| {} |\n|{}|\n", join(table.columns(), " | "),
             join(std::vector<std::string>(table.columns().size(), "---"), "|"));
  for (const Row& row : table.rows()) {
    for (const Cell& cell : row) {
      const double number =
          cell.text.find('.') == std::string::npos ? 0 : parse_number(cell.text).value_or(0);
      fmt::print("| {} ", number == 0   ? cell.text
                          : number < 10 ? format_rounded(number, 2)
                                        : fmt::format("{:.0f}", number));
    }
    fmt::print("|\n");
  }
  fmt::print("\n");
}

int run_benchmarks(int argc, char** argv) {
  // Short repetitions, shuffled, so that a busy moment cannot fall on one side of a ratio.
  std::string defaults[] = {"--benchmark_repetitions=5", "--benchmark_min_time=0.02",
                            "--benchmark_enable_random_interleaving=true"};
  std::vector<char*> theirs{argv[0], defaults[0].data(), defaults[1].data(), defaults[2].data()};
  std::vector<const char*> ours{argv[0]};
  for (int i = 1; i < argc; ++i) {
    std::string_view(argv[i]).starts_with("--benchmark_") ? theirs.push_back(argv[i])
                                                          : ours.push_back(argv[i]);
  }
  const auto arguments =
      parse_command_line(bench_program(), static_cast<int>(ours.size()), ours.data());
  if (!arguments) {
    return kExitSuccess;
  }
  const Config& config = arguments->config;
  int count = static_cast<int>(theirs.size());
  benchmark::Initialize(&count, theirs.data());
  if (benchmark::ReportUnrecognizedArguments(count, theirs.data())) {
    return kExitUsage;
  }
  if (config.has("out")) {
    require_writable_folder(config.text("out"));
  }
  benchmark::AddCustomContext("blas", build_info().blas);
  benchmark::AddCustomContext("product kernel", build_info().product_kernel);
  const plugins::Plugins& loaded = plugins::Plugins::of(config);
  register_maps();
  register_plugin_cases(loaded);
  if (config.has("peers") || config.has("python")) {
    register_peers(config.has("python") ? config.text("python") : "python3",
                   config.has("peers") ? config.text("peers") : "");
  }
  Timings timings;
  const std::size_t matched = benchmark::RunSpecifiedBenchmarks(&timings);
  benchmark::ClearRegisteredBenchmarks();
  if (matched == 0) {
    return kExitUsage;
  }
  const Tables tables{{"timings.csv", timings.table()},
                      {"ratios.csv", chart_ratios(timings)},
                      {"wide_ratios.csv", wide_ratios(timings)},
                      {"plugin_ratios.csv", plugin_ratios(loaded, timings)}};
  if (config.has("out")) {
    for (const auto& [file, table] : tables) {
      write_file(std::filesystem::path(config.text("out")) / file, to_csv(table));
    }
  } else {
    print_table(tables.at("timings.csv"));
    print_table(tables.at("ratios.csv"));
  }
  print_table(authors_summary(timings));
  print_table(wide_summary(tables.at("wide_ratios.csv")));
  print_table(tables.at("plugin_ratios.csv"));
  return kExitSuccess;
}

}  // namespace
}  // namespace stiefel::bench

int main(int argc, char** argv) {
  return stiefel::harness::guarded_main("stiefel-bench",
                                        [&] { return stiefel::bench::run_benchmarks(argc, argv); });
}
