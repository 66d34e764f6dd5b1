#include "studies/registry.hpp"

#include "plugins/record.hpp"

namespace stiefel::experiments {

#define EXPERIMENT(name) harness::Experiment name##_experiment();
#include "studies/registry.def"
#undef EXPERIMENT

std::span<const harness::Experiment> all_experiments() {
  static const std::vector<harness::Experiment> experiments = {
#define EXPERIMENT(name) plugins::taking_plugins(name##_experiment()),
#include "studies/registry.def"
#undef EXPERIMENT
  };
  return experiments;
}

const harness::Experiment& find_experiment(std::string_view name, std::string_view origin) {
  std::vector<std::string> names;
  for (const harness::Experiment& experiment : all_experiments()) {
    if (experiment.name == name) {
      return experiment;
    }
    names.push_back(experiment.name);
  }
  throw harness::UsageError(std::string(origin) + ": unknown experiment '" + std::string(name) +
                            "' (the experiments are " + harness::join(names, ", ") + ")" +
                            harness::suggestion(name, names));
}

int experiment_program(const char* name, int argc, const char* const* argv) {
  return harness::experiment_main(find_experiment(name), argc, argv);
}

}  // namespace stiefel::experiments
