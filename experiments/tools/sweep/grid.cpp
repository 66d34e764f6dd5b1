#include "tools/sweep/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "harness/ini.hpp"
#include "harness/text.hpp"
#include "studies/registry.hpp"
#include "tools/sweep/axis.hpp"

namespace stiefel::sweep {
namespace {

constexpr const char* kZipKey = "zip";

// Every run has all of the kept files, so the brackets of their list are optional.
std::vector<harness::Setting> kept_settings(const harness::Setting& setting) {
  const std::string text = unbracketed(harness::unquoted(setting.value));
  std::vector<harness::Setting> files;
  for (const std::string& item :
       harness::mask_quoted(text) == text ? std::vector{text} : list_items(text)) {
    files.push_back(setting);
    files.back().value = harness::unquoted(item);
  }
  return files;
}

harness::Setting read_override(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw harness::UsageError(fmt::format(
        "--set takes KEY=VALUES, in quotes if that has spaces, and not '{:.60}'", text));
  }
  return {harness::lower_case(harness::trim(text.substr(0, equals))),
          std::string(harness::trim(text.substr(equals + 1))), "--set"};
}

}  // namespace

Grid::Grid(const harness::Experiment& experiment, const std::vector<harness::Setting>& settings)
    : experiment_(&experiment), fixed_(harness::all_keys(experiment)) {
  // Whether a plugin's parameter takes numbers or words shows inside the quotes.
  std::vector<harness::Setting> bare = settings;
  for (harness::Setting& setting : bare) {
    std::erase_if(setting.value, [](char letter) { return letter == '"' || letter == '\''; });
  }
  fixed_.declare_parameters(bare);
  std::map<std::string, std::vector<std::string>> given;
  std::vector<harness::Setting> single_values;
  for (const harness::Setting& setting : settings) {
    if (setting.key == kZipKey) {
      read_zip(setting);
    }
  }
  for (const harness::Setting& setting : settings) {
    if (setting.key == kZipKey) {
      continue;
    }
    const harness::Key& key = fixed_.key(setting.key, setting.origin);
    if (!key.is_recorded) {
      throw harness::UsageError(fmt::format("{}: '{}' changes no result; give it as --{}",
                                            setting.origin, key.name, key.name));
    }
    if (key.is_kept) {
      std::ranges::move(kept_settings(setting), std::back_inserter(single_values));
      continue;
    }
    const bool is_zipped = zip_groups_.contains(key.name);
    if (!given.emplace(key.name, expand_axis(key, setting.value, setting.origin, is_zipped))
             .second) {
      throw harness::UsageError(fmt::format("{}: '{}' is given twice; put its values on one line",
                                            setting.origin, key.name));
    }
    read_formulas(key, given.at(key.name), setting.origin);
  }
  for (const harness::Key& key : fixed_.keys()) {
    if (const auto found = given.find(key.name); found != given.end()) {
      const std::vector<std::string>& values = found->second;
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
  set_strides();
  fixed_.apply(single_values);
  // A formula may give a value out of range in any run, and that is refused before the first.
  for (std::size_t run = 0; run < size_ && !formulas_.empty(); ++run) {
    varying_values(run);
  }
}

void Grid::read_zip(const harness::Setting& setting) {
  origins_[kZipKey] = setting.origin;
  const std::string text = harness::lower_case(harness::unquoted(setting.value));
  for (const std::string& group : text.starts_with('[') ? list_items(text) : std::vector{text}) {
    const std::vector<std::string> keys = harness::split(unbracketed(group), ", \t");
    for (const std::string& key : keys) {
      fixed_.key(key, setting.origin + ": zip");
      if (!zip_groups_.emplace(key, harness::join(keys, " ")).second || keys.size() < 2) {
        throw harness::UsageError(setting.origin +
                                  ": zip takes two or more keys, each once, such as zip = n p");
      }
    }
  }
}

void Grid::set_strides() {
  std::map<std::string, const Axis*> leaders;  // the last axis of each group
  for (std::size_t k = axes_.size(); k-- > 0;) {
    Axis* const axis = &axes_[k];
    const std::string group =
        zip_groups_.contains(axis->key) ? zip_groups_.at(axis->key) : axis->key;
    const auto [leader, is_new] = leaders.emplace(group, axis);
    axis->stride = is_new ? size_ : leader->second->stride;
    size_ *= is_new ? axis->values.size() : 1;
    if (size_ > kMaxCombinations) {
      throw harness::UsageError(fmt::format(
          "the sweep has more than the limit of {} combinations; split it up", kMaxCombinations));
    }
  }
  for (const auto& [key, group] : zip_groups_) {
    const auto axis = std::ranges::find(axes_, key, &Axis::key);
    const std::size_t count = axis == axes_.end() ? 1 : axis->values.size();
    if (const auto leader = leaders.find(group);
        leader != leaders.end() && leader->second->values.size() != count) {
      throw harness::UsageError(fmt::format(
          "{}: zipped keys need as many values each, but {} has {} and {} has {}",
          origins_.at(kZipKey), key, count, leader->second->key, leader->second->values.size()));
    }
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

const std::string& Grid::work_out(const std::string& key, Record& values, std::size_t depth) const {
  std::string& text = values.at(key);
  const auto formula = formulas_.find({key, text});
  if (formula == formulas_.end()) {
    return text;
  }
  std::string place = fmt::format("{}: {} = {}", origins_.at(key), key, text);
  if (depth > values.size()) {
    throw harness::UsageError(place + ": the key depends on itself");
  }
  const double value = formula->second.value([&](const std::string& name) {
    const std::string used = values.contains(name) ? work_out(name, values, depth + 1)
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
  text = harness::parse_values(known, computed_value(known, value), place).front();
  return text;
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
  std::vector<std::string> result;
  result.reserve(axes_.size());
  for (const Axis& axis : axes_) {
    result.push_back(axis.values[run / axis.stride % axis.values.size()]);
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

Record Grid::record() const {
  Record result = fixed_.record();
  for (auto& [key, value] : result) {
    value = spell_value(fixed_.key(key, ""), value);
  }
  for (const Axis& axis : axes_) {
    std::vector<std::string> spellings = axis.values;
    for (std::string& value : spellings) {
      value = spell_value(fixed_.key(axis.key, ""), value);
    }
    result[axis.key] = harness::join(spellings, ", ");
  }
  for (const auto& [key, group] : zip_groups_) {
    if (group.starts_with(key + ' ')) {
      result[kZipKey] += (result.contains(kZipKey) ? " [" : "[") + group + "]";
    }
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
    settings = harness::read_ini(file, true);
  }
  for (const std::string& text : overrides) {
    const harness::Setting setting = read_override(text);
    std::erase_if(settings, [&](const harness::Setting& other) {
      return other.key == setting.key && other.origin != setting.origin;
    });
    settings.push_back(setting);
  }
  return make_grid(std::move(settings), file.empty() ? "--set" : file.string());
}

Grid make_grid(std::vector<harness::Setting> settings, const std::string& source) {
  const auto names_experiment = [](const harness::Setting& s) { return s.key == kExperimentKey; };
  if (std::count_if(settings.begin(), settings.end(), names_experiment) != 1) {
    throw harness::UsageError(
        fmt::format("{}: a sweep needs one line such as '{} = {}', outside any [section]", source,
                    kExperimentKey, experiments::all_experiments().front().name));
  }
  const harness::Setting name = *std::find_if(settings.begin(), settings.end(), names_experiment);
  std::erase_if(settings, names_experiment);
  const harness::Experiment* experiment = nullptr;
  try {
    experiment = &experiments::find_experiment(harness::lower_case(harness::unquoted(name.value)));
  } catch (const harness::UsageError& error) {
    throw harness::UsageError(name.origin + ": " + error.what());
  }
  return {*experiment, settings};
}

}  // namespace stiefel::sweep
