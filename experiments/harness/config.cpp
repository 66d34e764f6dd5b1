#include "harness/config.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "harness/errors.hpp"
#include "harness/mapped.hpp"
#include "harness/text.hpp"

namespace stiefel::harness {
namespace {

constexpr std::size_t kMostKeys = 500;

bool has_plain_letters(const std::string& text) {
  return std::ranges::all_of(text, [](unsigned char c) {
    return std::isalnum(c) != 0 || c >= 0x80U || c == '.' || c == '_' || c == '-';
  });
}

double checked_number(const std::string& text) {
  if (const std::optional<double> value = parse_number(text)) {
    return *value;
  }
  throw std::logic_error("the key with the value '" + text + "' is not numeric");
}

bool is_parameter(const std::string& name) { return name.find('.') != std::string::npos; }

std::vector<std::string> values_of(const Key& key, const Setting& setting) {
  if (!key.is_kept) {
    return parse_values(key, setting.value, setting.origin);
  }
  std::error_code ignored;
  std::vector<std::string> files = is_regular_file(setting.folder / setting.value, ignored)
                                       ? std::vector{setting.value}  // whatever spaces it has
                                       : parse_values(key, setting.value, setting.origin);
  for (std::string& file : files) {
    file = setting.folder / file;
  }
  return files;
}

}  // namespace

Config::Config(std::vector<Key> keys) : keys_(std::move(keys)) {
  for (const Key& key : keys_) {
    Entry fresh{key.fallback.empty() ? std::vector<std::string>()
                                     : parse_values(key, key.fallback, "default")};
    if (!entries_.emplace(key.name, std::move(fresh)).second) {
      throw std::logic_error("the key '" + key.name + "' is declared twice");
    }
  }
}

void Config::declare_parameters(const std::vector<Setting>& settings) {
  if (std::ranges::none_of(keys_, &Key::is_kept)) {
    return;
  }
  // The name of a numeric key is not a text value: in a sweep it is a formula.
  const auto is_word = [&](const std::string& piece) {
    return std::isalpha(static_cast<unsigned char>(piece.front())) != 0 &&
           has_plain_letters(piece) && !(entries_.contains(piece) && key(piece, "").is_numeric());
  };
  for (const Setting& setting : settings) {
    if (!is_parameter(setting.key) || !has_plain_letters(setting.key) ||
        entries_.contains(setting.key)) {
      continue;
    }
    if (keys_.size() >= kMostKeys) {
      throw UsageError(fmt::format("{}: a config has at most {} keys", setting.origin, kMostKeys));
    }
    const bool is_text = std::ranges::all_of(split(setting.value, ", \t\"'"), is_word);
    keys_.push_back(
        {setting.key, is_text ? Key::Type::text : Key::Type::real, "", "a parameter of a plugin"});
    entries_[setting.key] = {};
  }
  // The stored config must not depend on the order in which the parameters were given.
  std::ranges::stable_sort(keys_, {},
                           [](const Key& key) { return is_parameter(key.name) ? key.name : ""; });
}

std::vector<Setting> Config::parameters() const {
  std::vector<Setting> settings;
  for (const auto& [name, given] : entries_) {
    if (is_parameter(name) && !given.values.empty()) {
      settings.push_back({name, given.values.front(), given.origin});
    }
  }
  return settings;
}

void Config::apply(const std::vector<Setting>& settings) {
  declare_parameters(settings);
  std::map<std::string, Entry> changes;
  for (const Setting& setting : settings) {
    const Key& known = key(setting.key, setting.origin);
    std::vector<std::string>& values =
        changes.try_emplace(known.name, Entry{{}, true, setting.origin}).first->second.values;
    if (!values.empty() && !known.is_list) {
      throw UsageError(fmt::format("{}: '{}' is given twice", setting.origin, known.name));
    }
    std::ranges::move(values_of(known, setting), std::back_inserter(values));
  }
  changes.merge(entries_);
  entries_ = std::move(changes);
}

const Key& Config::key(const std::string& name, const std::string& origin) const {
  std::vector<std::string> names;
  for (const Key& known : keys_) {
    if (known.name == name) {
      return known;
    }
    names.push_back(known.name);
  }
  std::string message = fmt::format("{}: unknown key '{}'", origin, excerpt(name));
  const std::string last_part = name.substr(name.rfind('.') + 1);
  if (last_part != name && entries_.contains(last_part)) {
    message += fmt::format("; did you mean '{}', outside any [section]?", last_part);
  } else if (const std::string hint = suggestion(name, names); !hint.empty()) {
    message += hint;
  } else if (!names.empty()) {
    message += "; the keys are " + join(names, ", ");
  }
  throw UsageError(message);
}

void Config::require_among(const std::string& name, const std::vector<std::string>& further) const {
  Key closed = key(name, "");
  closed.is_open = false;
  closed.choices.insert(closed.choices.end(), further.begin(), further.end());
  for (const std::string& value : texts(name)) {
    if (parse_values(closed, value, entries_.at(name).origin).front() != value) {
      throw UsageError(
          fmt::format("{}: '{}': write '{}' in lower case", entries_.at(name).origin, name, value));
    }
  }
}

const std::string& Config::text(const std::string& name) const {
  if (texts(name).size() != 1) {
    throw std::logic_error("the key '" + name + "' does not have exactly one value");
  }
  return texts(name).front();
}

double Config::real(const std::string& name) const { return checked_number(text(name)); }

std::vector<double> Config::reals(const std::string& name) const {
  return mapped(texts(name), checked_number);
}

std::vector<std::int64_t> Config::integers(const std::string& name) const {
  return mapped(texts(name), [](auto& value) -> std::int64_t { return std::stoll(value); });
}

std::map<std::string, std::string> Config::record() const {
  std::map<std::string, std::string> values;
  for (const Key& known : keys_) {
    if (known.is_recorded && has(known.name)) {
      std::vector<std::string> pieces = texts(known.name);
      for (std::string& piece : pieces) {
        piece = known.is_kept ? kept_name(known, piece) : piece;
      }
      values[known.name] = join(pieces, " ");
    }
  }
  return values;
}

}  // namespace stiefel::harness
