#include "tools/sweep/grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/ini.hpp"
#include "harness/text.hpp"
#include "studies/registry.hpp"
#include "tools/sweep/axis.hpp"

namespace stiefel::sweep {
namespace {

constexpr const char* kExperimentKey = "experiment";

std::string bracket_list(const std::string& value) {
  return value.find(' ') == std::string::npos ? value : "[" + value + "]";
}

std::string config_text(const harness::Config& config) {
  std::string text;
  for (const auto& [key, value] : config.record()) {
    text += fmt::format("{}={}\n", key, value);
  }
  return text;
}

harness::Setting read_override(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw harness::UsageError(
        fmt::format("--set takes KEY=VALUES, in quotes if that has spaces, and not '{}'", text));
  }
  return {harness::lower_case(harness::trim(text.substr(0, equals))),
          std::string(harness::trim(text.substr(equals + 1))), "--set"};
}

}  // namespace

Grid::Grid(const harness::Experiment& experiment, const std::vector<harness::Setting>& settings)
    : experiment_(&experiment), fixed_(harness::all_keys(experiment)) {
  fixed_.declare_parameters(settings);
  std::map<std::string, std::vector<std::string>> given;
  std::vector<harness::Setting> single_values;
  for (const harness::Setting& setting : settings) {
    const harness::Key& key = fixed_.key(setting.key, setting.origin);
    if (!key.is_recorded) {
      throw harness::UsageError(fmt::format("{}: '{}' changes no result; give it as --{}",
                                            setting.origin, key.name, key.name));
    }
    if (key.is_kept) {
      // Every run has all of these files, so the brackets of a list are optional.
      harness::Setting files = setting;
      if (files.value.starts_with('[') && files.value.ends_with(']')) {
        files.value = files.value.substr(1, files.value.size() - 2);
      }
      single_values.push_back(std::move(files));
      continue;
    }
    if (!given.emplace(key.name, expand_axis(key, setting.value, setting.origin)).second) {
      throw harness::UsageError(fmt::format("{}: '{}' is given twice; put its values on one line",
                                            setting.origin, key.name));
    }
    read_formulas(key, given.at(key.name), setting.origin);
  }
  double combinations = 1;
  for (const harness::Key& key : fixed_.keys()) {
    if (const auto found = given.find(key.name); found != given.end()) {
      const std::vector<std::string>& values = found->second;
      combinations *= static_cast<double>(values.size());
      if (values.size() > 1) {
        axes_.push_back({key.name, values});
      } else if (formulas_.contains({key.name, values.front()})) {
        derived_[key.name] = values.front();
      } else {
        single_values.push_back({key.name, values.front(), origins_.at(key.name)});
        continue;
      }
      varying_keys_.push_back(key.name);
    }
  }
  if (combinations > kMaxCombinations) {
    throw harness::UsageError(
        fmt::format("the sweep has {:.0f} combinations, and the limit is {}; split it up",
                    combinations, kMaxCombinations));
  }
  size_ = static_cast<std::size_t>(combinations);
  fixed_.apply(single_values);
  // A formula may give a value out of range in any run, and that is refused before the first.
  for (std::size_t run = 0; run < size_ && !formulas_.empty(); ++run) {
    varying_values(run);
  }
}

void Grid::read_formulas(const harness::Key& key, const std::vector<std::string>& values,
                         const std::string& origin) {
  origins_[key.name] = origin;
  for (const std::string& value : values) {
    if (!key.is_numeric() || !Formula::is_meant(value)) {
      continue;
    }
    const Formula formula(value, origin);
    for (const std::string& name : formula.keys()) {
      const harness::Key& used =
          fixed_.key(name, fmt::format("{}: {} = {}", origin, key.name, value));
      if (!used.is_numeric() || !used.is_recorded) {
        throw harness::UsageError(fmt::format("{}: {} = {}: '{}' is no number that a run records",
                                              origin, key.name, value, name));
      }
    }
    formulas_.emplace(std::pair(key.name, value), formula);
  }
}

std::string Grid::work_out(const std::string& key,
                           const std::map<std::string, std::string>& spelled,
                           std::size_t depth) const {
  const std::string& text = spelled.at(key);
  const auto formula = formulas_.find({key, text});
  if (formula == formulas_.end()) {
    return text;
  }
  std::string place = fmt::format("{}: {} = {}", origins_.at(key), key, text);
  if (depth > spelled.size()) {
    throw harness::UsageError(place + ": the key depends on itself");
  }
  const double value = formula->second.value([&](const std::string& name) {
    const std::string used = spelled.contains(name) ? work_out(name, spelled, depth + 1)
                                                    : harness::join(fixed_.texts(name), " ");
    const std::optional<double> number = harness::parse_number(used);
    if (!number) {
      throw harness::UsageError(
          fmt::format("{}: '{}' must have one value in each run, but has [{}]", place, name, used));
    }
    place += fmt::format(", with {} = {}", name, used);
    return *number;
  });
  const harness::Key& known = fixed_.key(key, place);
  return harness::parse_values(known, computed_value(known, value), place).front();
}

std::vector<std::string> Grid::varying_values(std::size_t run) const {
  std::map<std::string, std::string> spelled = derived_;
  const std::vector<std::string> of_axes = values(run);
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    spelled[axes_[i].key] = of_axes[i];
  }
  std::vector<std::string> result;
  result.reserve(varying_keys_.size());
  for (const std::string& key : varying_keys_) {
    result.push_back(work_out(key, spelled));
  }
  return result;
}

std::vector<std::string> Grid::values(std::size_t run) const {
  std::vector<std::string> result(axes_.size());
  for (std::size_t i = axes_.size(); i-- > 0; run /= axes_[i].values.size()) {
    result[i] = axes_[i].values[run % axes_[i].values.size()];
  }
  return result;
}

harness::Config Grid::config(std::size_t run) const {
  std::vector<harness::Setting> settings;
  for (const std::string& value : varying_values(run)) {
    const std::string& key = varying_keys_[settings.size()];
    settings.push_back({key, value, origins_.at(key)});
  }
  harness::Config result = fixed_;
  result.apply(settings);
  return result;
}

std::string Grid::describe(std::size_t run) const {
  std::vector<std::string> parts;
  for (const std::string& value : varying_values(run)) {
    parts.push_back(varying_keys_[parts.size()] + " = " + value);
  }
  return harness::join(parts, ", ");
}

std::optional<std::string> Grid::reason_to_skip(std::size_t run) const {
  try {
    if (experiment_->validate) {
      experiment_->validate(config(run));
    }
  } catch (const harness::SenselessCombination& error) {
    return error.what();
  }
  return std::nullopt;
}

std::map<std::string, std::string> Grid::record() const {
  std::map<std::string, std::string> result = fixed_.record();
  for (auto& entry : result) {
    entry.second = bracket_list(entry.second);
  }
  for (const Axis& axis : axes_) {
    std::vector<std::string> spellings(axis.values.size());
    std::transform(axis.values.begin(), axis.values.end(), spellings.begin(), bracket_list);
    result[axis.key] = harness::join(spellings, ", ");
  }
  for (const auto& [key, formula] : derived_) {
    result[key] = formula;
  }
  result[kExperimentKey] = experiment_->name;
  return result;
}

std::string Grid::to_ini() const {
  std::string text = "# A sweep, with every value that it uses.\n";
  for (const auto& [key, value] : record()) {
    text += fmt::format("{} = {}\n", key, value);
  }
  return text;
}

Grid read_grid(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  std::vector<harness::Setting> settings;
  if (!file.empty()) {
    settings = harness::read_ini(file);
  }
  for (const std::string& text : overrides) {
    const harness::Setting setting = read_override(text);
    std::erase_if(settings, [&](const harness::Setting& other) {
      return other.key == setting.key && other.origin != setting.origin;
    });
    settings.push_back(setting);
  }
  const auto names_experiment = [](const harness::Setting& s) { return s.key == kExperimentKey; };
  if (std::count_if(settings.begin(), settings.end(), names_experiment) != 1) {
    throw harness::UsageError(
        fmt::format("{}: a sweep needs one line such as '{} = {}', outside any [section]",
                    file.empty() ? "--set" : file.string(), kExperimentKey,
                    experiments::all_experiments().front().name));
  }
  const harness::Setting name = *std::find_if(settings.begin(), settings.end(), names_experiment);
  std::erase_if(settings, names_experiment);
  const harness::Experiment* experiment = nullptr;
  try {
    experiment = &experiments::find_experiment(harness::lower_case(name.value));
  } catch (const harness::UsageError& error) {
    throw harness::UsageError(name.origin + ": " + error.what());
  }
  return {*experiment, settings};
}

std::optional<std::map<std::size_t, std::size_t>> renumbering(const Grid& before,
                                                              const Grid& after) {
  if (&before.experiment() != &after.experiment()) {
    return std::nullopt;
  }
  // Two formulas may agree in a run, so one config may be there twice.
  std::multimap<std::string, std::size_t> free_runs;
  for (std::size_t run = 0; run < after.size(); ++run) {
    free_runs.emplace(config_text(after.config(run)), run);
  }
  std::map<std::size_t, std::size_t> numbers;
  for (std::size_t run = 0; run < before.size(); ++run) {
    const auto [first, last] = free_runs.equal_range(config_text(before.config(run)));
    if (first != last) {
      numbers[run] = first->second;
      free_runs.erase(first);
    } else if (!before.reason_to_skip(run)) {
      return std::nullopt;
    }
  }
  return numbers;
}

std::vector<std::string> record_differences(const std::map<std::string, std::string>& first,
                                            const std::map<std::string, std::string>& second) {
  const auto value_in = [](const auto& record, const std::string& key) {
    const auto found = record.find(key);
    return found == record.end() ? std::string("nothing") : found->second;
  };
  const auto shortened = [](const std::string& text) {
    return text.size() <= 60 ? text : text.substr(0, 30) + "..." + text.substr(text.size() - 25);
  };
  std::map<std::string, std::string> either = first;
  either.insert(second.begin(), second.end());
  std::vector<std::string> differences;
  for (const auto& entry : either) {
    const std::string before = value_in(first, entry.first);
    const std::string after = value_in(second, entry.first);
    if (before != after) {
      differences.push_back(
          fmt::format("{}: {} against {}", entry.first, shortened(before), shortened(after)));
    }
  }
  return differences;
}

}  // namespace stiefel::sweep
