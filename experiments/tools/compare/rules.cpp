#include "tools/compare/rules.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "harness/ini.hpp"
#include "harness/statistics.hpp"
#include "studies/registry.hpp"

namespace stiefel::compare {
namespace {

using harness::Meaning;

constexpr std::array<std::string_view, 9> kOutcomeNames = {"same",     "added",        "retired",
                                                           "improved", "changed",      "worse",
                                                           "repeated", "not-a-number", "missing"};

// Of two different verdicts. Between `differs` and `inconclusive`, neither is the better.
Outcome judge_verdicts(const std::string& before, const std::string& after) {
  const bool is_between = after == "differs" || after == "inconclusive";
  if (after == "holds" || (before == "violated" && is_between)) {
    return Outcome::improved;
  }
  return before == "holds" || after == "violated" ? Outcome::worse : Outcome::changed;
}

double excess_of(Meaning meaning, const Tolerance& tolerance, double before, double after) {
  if (before == after) {
    return 0.0;
  }
  if (std::isinf(before) || std::isinf(after)) {
    return std::copysign(HUGE_VAL, after - before);
  }
  if (meaning == Meaning::rounding) {
    const double digits =
        std::log(std::max(after, tolerance.floor)) - std::log(std::max(before, tolerance.floor));
    return digits == 0 ? 0.0 : digits / std::log(tolerance.factor);
  }
  return (after - before) / (tolerance.relative * std::abs(before) + tolerance.absolute);
}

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

bool is_regression(Outcome outcome) { return outcome >= Outcome::changed; }

std::string_view outcome_name(Outcome outcome) {
  return kOutcomeNames.at(static_cast<std::size_t>(outcome));
}

bool may_improve(Meaning meaning) {
  return meaning == Meaning::error || meaning == Meaning::rounding || meaning == Meaning::score;
}

Judgement judge(Meaning meaning, const Tolerance& tolerance, const std::string& before,
                const std::string& after) {
  const std::optional<double> first = harness::parse_number(before);
  const std::optional<double> second = harness::parse_number(after);
  if (std::isnan(first.value_or(0.0)) || std::isnan(second.value_or(0.0))) {
    return {Outcome::not_a_number};
  }
  if (meaning == Meaning::informative) {
    return {};
  }
  if (first && second) {
    const double rise = excess_of(meaning, tolerance, *first, *second);
    const double excess = meaning == Meaning::score ? -rise : rise;
    // An infinite error stands for a result that is undefined.
    if (meaning == Meaning::fixed_error && (excess > 1 || (excess < -1 && *first == HUGE_VAL))) {
      return {excess > 1 ? Outcome::worse : Outcome::improved, excess};
    }
    // A negative error is invalid, so it does not count as an improvement.
    if (!may_improve(meaning) || (*second < 0 && *first >= 0)) {
      return {std::abs(excess) > 1 ? Outcome::changed : Outcome::same, std::abs(excess)};
    }
    return {excess > 1 ? Outcome::worse : excess < -1 ? Outcome::improved : Outcome::same, excess};
  }
  // Spreadsheets write true as TRUE.
  if (strcasecmp(before.c_str(), after.c_str()) == 0) {
    return {};
  }
  if (after.empty()) {
    return {Outcome::missing};
  }
  if (meaning == Meaning::verdict) {
    return {judge_verdicts(before, after)};
  }
  if (first) {
    return {Outcome::not_a_number};
  }
  const bool is_now_defined = before.empty() && std::isfinite(second.value_or(NAN));
  return {is_now_defined ? Outcome::improved : Outcome::changed};
}

std::optional<double> excess_together(Meaning meaning, const std::vector<double>& excesses) {
  // A rounding error's excess is logarithmic, so this is a factor 1.5 where a row may grow 5 times.
  const double allowed = meaning == Meaning::rounding ? 0.25 : 0.1;
  constexpr double kChanceOfFalseAlarm = 0.025;
  const harness::MedianInterval interval = harness::median_interval(excesses, kChanceOfFalseAlarm);
  if (interval.chance > kChanceOfFalseAlarm || interval.low <= allowed) {
    return std::nullopt;
  }
  return harness::quantile(excesses, 0.5) / allowed;
}

bool is_tighter(const Tolerance& tolerance, const std::string& before, const std::string& after,
                const std::string& value) {
  const std::optional<double> second = harness::parse_number(after);
  if (!second || !std::isfinite(*second)) {
    return false;
  }
  if (before.empty()) {
    return true;  // there was no bound
  }
  const double first = harness::parse_number(before).value_or(NAN);
  const double bounded = harness::parse_number(value).value_or(NAN);
  return (first - *second) * (*second - bounded) > 0 ||
         std::abs(excess_of(Meaning::value, tolerance, bounded, *second)) <= 1;
}

}  // namespace stiefel::compare
