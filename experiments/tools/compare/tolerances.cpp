#include "tools/compare/tolerances.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/ini.hpp"
#include "studies/registry.hpp"

namespace stiefel::compare {
namespace {

constexpr std::pair<const char*, double Tolerance::*> kToleranceKeys[] = {
    {"relative", &Tolerance::relative},
    {"absolute", &Tolerance::absolute},
    {"factor", &Tolerance::factor},
    {"floor", &Tolerance::floor}};

// From the widest to the narrowest.
std::vector<std::string> sections_for(const std::string& file, const harness::Column& column) {
  return {"", column.name, std::filesystem::path(file).stem().string() + "." + column.name};
}

void require_known_section(const std::string& section, const std::string& origin) {
  std::vector<std::string> known;
  for (const harness::Experiment& experiment : experiments::all_experiments()) {
    for (const harness::TableSchema& schema : experiment.schemas) {
      for (const harness::Column& column : schema.columns) {
        const std::vector<std::string> sections = sections_for(schema.file, column);
        known.insert(known.end(), sections.begin(), sections.end());
      }
    }
  }
  if (std::find(known.begin(), known.end(), section) == known.end()) {
    std::erase(known, "");
    throw harness::UsageError(fmt::format("{}: no table has a column [{}]{}", origin, section,
                                          harness::suggestion(section, known)));
  }
}

}  // namespace

Tolerances::Tolerances(const std::filesystem::path& config) {
  std::vector<harness::Key> keys;
  for (const auto& [name, member] : kToleranceKeys) {
    keys.push_back(harness::real_key(name, "", member == &Tolerance::factor ? 1 : 0, 1e100, ""));
  }
  std::map<std::string, std::vector<harness::Setting>> settings;
  for (harness::Setting setting : harness::read_ini(config)) {
    const std::size_t dot = setting.key.rfind('.');
    const std::string section = dot == std::string::npos ? "" : setting.key.substr(0, dot);
    require_known_section(section, setting.origin);
    setting.key.erase(0, dot + 1);
    settings[section].push_back(setting);
  }
  for (const auto& [section, values] : settings) {
    sections_.emplace(section, keys).first->second.apply(values);
  }
}

Tolerance Tolerances::of(const std::string& file, const harness::Column& column) const {
  Tolerance tolerance;
  for (const std::string& section : sections_for(file, column)) {
    if (const auto found = sections_.find(section); found != sections_.end()) {
      for (const auto& [name, member] : kToleranceKeys) {
        if (found->second.has(name)) {
          tolerance.*member = found->second.real(name);
        }
      }
    }
    // A column's noise outranks a setting for all columns, but not one that names it.
    if (section.empty()) {
      tolerance.relative = std::max(tolerance.relative, column.relative_noise);
      tolerance.absolute = std::max(tolerance.absolute, column.noise);
      tolerance.factor = std::max(tolerance.factor, 1 + column.relative_noise);
      tolerance.floor = std::max(tolerance.floor, column.noise);
    }
  }
  return tolerance;
}

}  // namespace stiefel::compare
