#include "harness/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <stdexcept>

#include "harness/command_line.hpp"
#include "harness/files.hpp"
#include "harness/mapped.hpp"
#include "harness/memory.hpp"
#include "harness/run_folder.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::harness {

std::string Column::in_words() const {
  std::string words = name;
  std::ranges::replace(words, '_', ' ');
  return label.empty() ? words : label;
}

Table TableSchema::empty_table() const { return Table(mapped(columns, &Column::name), file); }

Results empty_results(const std::vector<TableSchema>& schemas) {
  Results results;
  for (const TableSchema& schema : schemas) {
    results.tables[schema.file] = schema.empty_table();
  }
  return results;
}

std::vector<Key> all_keys(const Experiment& experiment) {
  std::vector<Key> keys = experiment.keys;
  keys.push_back(integer_key("seed", "0", 0, std::numeric_limits<std::uint32_t>::max(),
                             "the seed of the random numbers"));
  keys.push_back(threads_key());
  return keys;
}

void require_shape(const Config& config) {
  const std::int64_t n = std::ranges::min(config.integers("n"));
  if (const std::int64_t p = config.integer("p"); p > n) {
    throw SenselessCombination(
        fmt::format("p = {} is greater than n = {}, but St(n,p) needs p <= n", p, n));
  }
}

void check_config(const Experiment& experiment, const Config& config, int threads) {
  if (experiment.validate) {
    experiment.validate(config);
  }
  if (experiment.memory) {
    std::vector<std::string> sizes;
    for (const Key& key : experiment.keys) {
      if (key.type == Key::Type::integer && config.has(key.name)) {
        sizes.push_back(key.name + " = " + join(config.texts(key.name), " "));
      }
    }
    sizes.push_back(fmt::format("threads = {}", threads));
    require_memory(experiment.memory(config, threads),
                   fmt::format("{} with {}", experiment.name, join(sizes, ", ")));
  }
}

Results run_experiment(const Experiment& experiment, const Config& config, const Workers& workers) {
  InputHashes inputs = hash_inputs(config);
  std::map<std::string, std::string> copies;
  for (const auto& [name, file] : kept_files(config)) {
    copies[name] = read_file(file);
  }
  Results results;
  try {
    const auto start = std::chrono::steady_clock::now();
    results = experiment.run(config, workers);
    results.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    for (auto& [key, hashes] : inputs) {
      results.inputs[key].merge(hashes);
    }
    results.files.merge(copies);
  } catch (const Error& error) {
    // The config is already validated, so report a failure rather than a usage error.
    throw std::runtime_error(experiment.name + " could not be computed: " + error.what());
  }
  const auto layout = [](const auto& entry) {
    return std::pair(entry.first, entry.second.columns());
  };
  if (!std::ranges::equal(results.tables, empty_results(experiment.schemas).tables, {}, layout,
                          layout)) {
    throw std::logic_error(experiment.name + ": its tables do not follow its schemas");
  }
  return results;
}

std::vector<std::string> violated_claims(const Tables& tables) {
  const auto claims = tables.find("claims.csv");
  return claims == tables.end() ? std::vector<std::string>()
                                : claims->second.where("verdict", "violated").distinct("claim");
}

void require_none_violated(const std::vector<std::string>& violated) {
  if (!violated.empty()) {
    throw std::runtime_error("these claims are violated: " + join(violated, ", "));
  }
}

int experiment_main(const Experiment& experiment, int argc, const char* const* argv) {
  const std::string name = "stiefel-" + experiment.name;
  Program program{
      .name = name,
      .usage = "[--config FILE.ini] [--KEY VALUE ...] --out DIR",
      .summary = experiment.summary,
      .example = fmt::format("{} {} --out {}", name, experiment.example, experiment.name),
      .keys = all_keys(experiment),
      .reads_config = true};
  program.keys.push_back(text_key("out", "", "the folder to write to").required().unrecorded());
  return run_program(program, argc, argv, [&](const Arguments& arguments) {
    Config config = arguments.config;
    if (experiment.default_parameters) {
      config.apply(experiment.default_parameters(config));
    }
    const std::string& folder = config.text("out");
    const int threads = static_cast<int>(config.integer("threads"));
    check_config(experiment, config, threads);
    require_usable_run_folder(folder, experiment);

    const Results results = run_experiment(experiment, config, Workers(threads, true));
    write_run_folder(folder, experiment, config, results, threads, results.seconds);
    fmt::print("Wrote {}\n", folder);
    require_none_violated(violated_claims(results.tables));
    return kExitSuccess;
  });
}

}  // namespace stiefel::harness
