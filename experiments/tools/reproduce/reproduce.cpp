#include "tools/reproduce/reproduce.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/command_line.hpp"
#include "harness/files.hpp"
#include "harness/ini.hpp"
#include "harness/interrupts.hpp"
#include "harness/mapped.hpp"
#include "harness/resources.hpp"
#include "harness/run_folder.hpp"
#include "plugins/plugins.hpp"
#include "tools/report/report.hpp"

namespace stiefel::reproduce {
namespace {

namespace fs = std::filesystem;

struct Job {
  const harness::Experiment& experiment;
  harness::Config config;
  int threads = 1;
  harness::Results results;
};

harness::Program reproduce_program(Experiments experiments) {
  const std::vector<std::string> names = harness::mapped(experiments, &harness::Experiment::name);
  return {
      "stiefel-reproduce",
      "--out DIR [--configs DIR | --quick] [--all | --only NAME ...] [--plugins FILE ...]",
      "Runs the paper's experiments and the audit, each into DIR/NAME, and then writes the "
      "figures\n"
      "and DIR/report.html.\n"
      "If a claim is violated, it exits with 1 after it has written the report.",
      "stiefel-reproduce --quick --out results",
      {harness::text_key("out", "", "the folder to write to").required(),
       harness::text_key("configs", "",
                         "a folder with NAME.ini for each experiment, or an earlier reproduction "
                         "(default: the shipped configs, with the paper's values)"),
       harness::flag_key("quick", "use the shipped small configs"),
       harness::flag_key("all",
                         "also run the studies of the library itself, and write library.html"),
       harness::choice_key("only", "", names, "run just these experiments").list(),
       plugins::plugins_key(), report::figure_size_key(), harness::threads_key()}};
}

fs::path configs_folder(const harness::Config& options) {
  if (!options.has("configs")) {
    return harness::shipped_path(options.flag("quick") ? "configs/quick" : "configs");
  }
  if (options.flag("quick")) {
    throw harness::UsageError("give --configs or --quick, not both");
  }
  if (!fs::is_directory(options.text("configs"))) {
    throw harness::UsageError("--configs: '" + options.text("configs") + "' is not a folder");
  }
  return options.text("configs");
}

/// An earlier reproduction is repeated whole, with the library's studies if it has them.
bool is_chosen(const harness::Experiment& experiment, const harness::Config& options,
               const fs::path& configs) {
  if (options.has("only")) {
    return std::ranges::count(options.texts("only"), experiment.name) > 0;
  }
  return options.flag("all") || !experiment.report.is_about_library ||
         fs::exists(configs / experiment.name / harness::kConfigFile);
}

/// Checks everything that can be checked before the first experiment starts.
std::vector<Job> plan_jobs(Experiments experiments, const harness::Config& options) {
  const fs::path configs = configs_folder(options);
  plugins::Plugins::of(options);  // first, so that their errors are not blamed on a config
  std::vector<harness::Setting> given = options.parameters();
  for (const std::string& plugin : options.texts(plugins::kPluginsKey)) {
    given.push_back({plugins::kPluginsKey, plugin, "command line"});
  }
  std::vector<Job> jobs;
  std::vector<std::string> without_config;
  for (const harness::Experiment& experiment : experiments) {
    if (!is_chosen(experiment, options, configs)) {
      continue;
    }
    fs::path file = configs / (experiment.name + ".ini");
    if (!fs::exists(file)) {
      file = configs / experiment.name / harness::kConfigFile;
    }
    harness::Config config(harness::all_keys(experiment));
    if (fs::exists(file)) {
      config.apply(harness::read_ini(file));
    } else {
      without_config.push_back(experiment.name + ".ini");
    }
    config.apply(given);
    const auto threads =
        static_cast<int>((options.given("threads") ? options : config).integer("threads"));
    try {
      if (experiment.default_parameters) {
        config.apply(experiment.default_parameters(config));
      }
      harness::check_config(experiment, config, threads);
    } catch (const harness::UsageError& error) {
      throw harness::UsageError((fs::exists(file) ? file.string() : experiment.name) + ": " +
                                error.what());
    }
    harness::require_usable_run_folder(fs::path(options.text("out")) / experiment.name, experiment);
    jobs.push_back({experiment, std::move(config), threads});
  }
  const std::string missing = harness::join(without_config, ", ");
  if (without_config.size() == jobs.size()) {
    throw harness::UsageError(fmt::format("'{}' holds none of {}", configs.string(), missing));
  }
  if (!without_config.empty()) {
    fmt::print(stderr, "'{}' lacks {}; using the defaults for these\n", configs.string(), missing);
  }
  return jobs;
}

void write_jobs(const std::vector<Job>& jobs, const fs::path& folder) {
  for (const Job& job : jobs) {
    harness::write_run_folder(folder / job.experiment.name, job.experiment, job.config, job.results,
                              job.threads, job.results.seconds);
  }
}

int run_and_report(Experiments experiments, const harness::Config& options) {
  const fs::path folder = options.text("out");
  if (harness::is_run_folder(folder)) {
    throw harness::UsageError("'" + folder.string() +
                              "' holds a single run; choose another folder");
  }
  std::vector<Job> jobs = plan_jobs(experiments, options);
  std::vector<std::string> figures;
  for (const Job& job : jobs) {
    std::ranges::transform(job.experiment.report.figures, std::back_inserter(figures),
                           &harness::Figure::name);
  }
  const report::FigureSizes sizes(options);
  sizes.require_among(figures);
  report::require_usable_report_folder(folder);
  harness::require_gnuplot();

  std::vector<std::string> violated;
  for (Job& job : jobs) {
    fmt::print(stderr, "== {} ({} of {})\n", job.experiment.name, &job - jobs.data() + 1,
               jobs.size());
    job.results =
        harness::run_experiment(job.experiment, job.config, harness::Workers(job.threads, true));
    for (const std::string& claim : harness::violated_claims(job.results.tables)) {
      violated.push_back(claim + " (" + job.experiment.name + ")");
    }
  }

  // The report is drawn from a copy, so that nothing in the folder changes until all has succeeded.
  const harness::DeferredInterrupts deferred;
  const harness::TemporaryFolder copy;
  write_jobs(jobs, copy.path());
  report::Report drawn;
  try {
    drawn = report::make_report(
        copy.path(), harness::Workers(static_cast<int>(options.integer("threads")), true), sizes);
  } catch (
      const harness::UsageError& error) {  // such as a height that is too small for the results
    write_jobs(jobs, folder);
    throw harness::UsageError(
        fmt::format("{}. The results are in '{}'; draw them with stiefel-report", error.what(),
                    folder.string()));
  }
  write_jobs(jobs, folder);
  report::write_report(drawn, folder);
  harness::require_none_violated(violated);
  return harness::kExitSuccess;
}

}  // namespace

int reproduce_main(Experiments experiments, int argc, const char* const* argv) {
  return run_program(reproduce_program(experiments), argc, argv, [&](const auto& arguments) {
    return run_and_report(experiments, arguments.config);
  });
}

}  // namespace stiefel::reproduce
