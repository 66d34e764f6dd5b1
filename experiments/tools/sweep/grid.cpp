#include "tools/sweep/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "harness/ini.hpp"
#include "harness/mapped.hpp"
#include "harness/text.hpp"
#include "studies/registry.hpp"
#include "tools/sweep/axis.hpp"

namespace stiefel::sweep {
namespace {

using harness::Setting;
using harness::UsageError;

constexpr const char* kZipKey = "zip";

// Every run has all of the kept files, so the brackets of their list are optional.
std::vector<Setting> kept_settings(const Setting& setting) {
  const std::string text = unbracketed(harness::unquoted(setting.value));
  const auto items = harness::mask_quoted(text) == text ? std::vector{text} : list_items(text);
  return harness::mapped(items, [&](const std::string& item) {
    return harness::with_member(setting, &Setting::value, harness::unquoted(item));
  });
}

// Removes the settings of that key, and returns them.
std::vector<Setting> extract_settings(std::vector<Setting>& settings, const std::string& key) {
  const auto has_key = [&](const Setting& setting) { return setting.key == key; };
  std::vector<Setting> found;
  std::ranges::copy_if(settings, std::back_inserter(found), has_key);
  std::erase_if(settings, has_key);
  return found;
}

void require_equal_zipped_counts(const std::map<std::string, Axis>& given) {
  // A key that is left out has one value, its default.
  const auto count = [](const Axis& axis) { return std::max<std::size_t>(axis.values.size(), 1); };
  std::map<std::string, const Axis*> firsts;  // by group
  for (const auto& [key, axis] : given) {
    if (const Axis& first = *firsts.emplace(axis.group, &axis).first->second;
        count(first) != count(axis)) {
      throw UsageError(
          fmt::format("{}: zipped keys need as many values each, but {} has {} and {} has {}",
                      axis.origin, first.key, count(first), key, count(axis)));
    }
  }
}

}  // namespace

Grid::Grid(const harness::Experiment& experiment, std::vector<Setting> settings)
    : experiment_(&experiment), fixed_(harness::all_keys(experiment)) {
  // Whether a plugin's parameter takes numbers or words shows inside the quotes.
  std::vector<Setting> bare = settings;
  for (Setting& setting : bare) {
    std::erase_if(setting.value, [](char letter) { return letter == '"' || letter == '\''; });
  }
  fixed_.declare_parameters(bare);

  std::map<std::string, Axis> given;
  for (const Setting& setting : extract_settings(settings, kZipKey)) {
    read_zip(setting, given);
  }
  std::vector<Setting> single_values;
  for (const Setting& setting : settings) {
    const harness::Key& key = fixed_.key(setting.key, setting.origin);
    if (!key.is_recorded) {
      throw UsageError(
          fmt::format("{0}: '{1}' changes no result; give it as --{1}", setting.origin, key.name));
    }
    if (key.is_kept) {
      std::ranges::move(kept_settings(setting), std::back_inserter(single_values));
      continue;
    }
    Axis& axis = given.try_emplace(key.name, Axis{key.name, key.name}).first->second;
    if (!axis.values.empty()) {
      throw UsageError(fmt::format("{}: '{}' is given twice; put its values on one line",
                                   setting.origin, key.name));
    }
    axis.origin = setting.origin;
    axis.values = expand_axis(key, setting.value, setting.origin, axis.group != key.name);
  }
  require_equal_zipped_counts(given);
  for (const harness::Key& key : fixed_.keys()) {
    const Axis& axis = given[key.name];
    if (axis.values.size() == 1 && !is_formula(key, axis.values.front())) {
      single_values.push_back({key.name, axis.values.front(), axis.origin});
    } else if (!axis.values.empty()) {
      axes_.push_back(axis);
    }
  }
  fixed_.apply(single_values);

  std::map<std::string, std::size_t> strides;  // by group
  for (std::size_t k = axes_.size(); k-- > 0;) {
    auto& axis = axes_[k];
    const auto [stride, is_new] = strides.emplace(axis.group, size_);
    axis.stride = stride->second;
    size_ *= is_new ? axis.values.size() : 1;
    require_combinations(static_cast<double>(size_), axis.origin);
  }
  // A formula may give a value out of range in any run, and that is refused before the first.
  for (std::size_t run = 0; run < size_; ++run) {
    values(run);
  }
}

void Grid::read_zip(const Setting& setting, std::map<std::string, Axis>& given) {
  const std::string text = harness::lower_case(harness::unquoted(setting.value));
  for (const std::string& item : text.starts_with('[') ? list_items(text) : std::vector{text}) {
    const std::vector<std::string> keys = harness::split(unbracketed(item), ", \t");
    const std::string group = '[' + harness::join(keys, " ") + ']';
    for (const std::string& key : keys) {
      fixed_.key(key, setting.origin + ": zip");
      if (!given.emplace(key, Axis{key, group, setting.origin}).second || keys.size() < 2) {
        throw UsageError(setting.origin +
                         ": zip takes two or more keys, each once, such as zip = n p");
      }
      zip_groups_[keys.front()] = group;
    }
  }
}

const std::string& Grid::work_out(const std::string& name, Record& values,
                                  std::size_t depth) const {
  const harness::Key& key = fixed_.key(name, "");
  std::string& text = values.at(name);
  if (!is_formula(key, text)) {
    return text;
  }
  const std::string& origin = std::ranges::find(axes_, name, &Axis::key)->origin;
  std::string place = fmt::format("{}: {} = {}", origin, name, text);
  if (depth > values.size()) {
    throw UsageError(place + ": the key depends on itself");
  }
  const auto lookup = [&](const std::string& other) {
    const bool is_recorded = fixed_.key(other, place).is_recorded;
    const std::string used = values.contains(other) ? work_out(other, values, depth + 1)
                                                    : harness::join(fixed_.texts(other), " ");
    const std::optional<double> number = harness::parse_number(used);
    if (!number || !is_recorded) {
      throw UsageError(fmt::format("{}: '{}' is no number that a run records, but [{:.60}]", place,
                                   other, used));
    }
    place += fmt::format(", with {} = {}", other, used);
    return *number;
  };
  const double value = evaluate_formula(text, lookup, place);
  text = harness::parse_values(key, computed_value(key, value), place).front();
  return text;
}

Record Grid::values(std::size_t run) const {
  Record result;
  for (const Axis& axis : axes_) {
    result[axis.key] = axis.at(run);
  }
  for (const Axis& axis : axes_) {
    work_out(axis.key, result);
  }
  return result;
}

harness::Config Grid::config(std::size_t run) const {
  const Record varying = values(run);
  harness::Config result = fixed_;
  result.apply(harness::mapped(axes_, [&](const Axis& axis) {
    return Setting{axis.key, varying.at(axis.key), axis.origin};
  }));
  return result;
}

std::vector<Record> Grid::run_records() const {
  std::vector<Record> records(size_);
  for (std::size_t run = 0; run < size_; ++run) {
    records[run] = config(run).record();
  }
  return records;
}

std::string Grid::describe(std::size_t run) const {
  const Record varying = values(run);
  const auto setting = [&](const Axis& axis) { return axis.key + " = " + varying.at(axis.key); };
  return harness::join(harness::mapped(axes_, setting), ", ");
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
    const auto spelt = [&](const auto& value) {
      return spell_value(fixed_.key(axis.key, ""), value);
    };
    result[axis.key] = harness::join(harness::mapped(axis.values, spelt), ", ");
  }
  for (const auto& [key, group] : zip_groups_) {
    result[kZipKey] += result.contains(kZipKey) ? ' ' + group : group;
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
  std::vector<Setting> settings;
  if (!file.empty()) {
    settings = harness::read_ini(file, true);
  }
  for (const std::string& text : overrides) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) {
      throw UsageError(fmt::format(
          "--set takes KEY=VALUES, in quotes if that has spaces, and not '{:.60}'", text));
    }
    const std::string key = harness::lower_case(harness::trim(text.substr(0, equals)));
    std::erase_if(settings, [&](const Setting& s) { return s.key == key && s.origin != "--set"; });
    settings.push_back({key, std::string(harness::trim(text.substr(equals + 1))), "--set"});
  }
  return make_grid(std::move(settings), file.empty() ? "--set" : file.string());
}

Grid make_grid(std::vector<Setting> settings, const std::string& source) {
  const std::vector<Setting> names = extract_settings(settings, kExperimentKey);
  if (names.size() != 1) {
    throw UsageError(
        source + ": a sweep needs one line such as 'experiment = accuracy', outside any [section]");
  }
  const std::string name = harness::lower_case(harness::unquoted(names.front().value));
  return {experiments::find_experiment(name, names.front().origin), std::move(settings)};
}

}  // namespace stiefel::sweep
