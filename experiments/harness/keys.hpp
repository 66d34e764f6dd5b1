#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <string>
#include <vector>

namespace stiefel::harness {

/// A copy of `object` in which one member has another value.
template <typename Object, typename Member, typename Value>
Object with_member(Object object, Member Object::*member, Value value) {
  object.*member = std::move(value);
  return object;
}

/// One option of a program: `--name VALUE` on the command line, `name = VALUE` in a config.
struct Key {
  enum class Type { integer, real, text, flag };

  std::string name;
  Type type = Type::text;
  std::string fallback;  ///< the default as a user would type it; empty for none
  std::string help;
  double minimum = std::numeric_limits<double>::lowest();
  double maximum = std::numeric_limits<double>::max();
  std::vector<std::string> choices;  ///< of a text key; empty allows any text
  bool is_list = false;              ///< one or more values: "80 800", "80,800", or repeated
  bool is_required = false;
  bool is_recorded = true;   ///< false if the results do not depend on it, as for `threads`
  bool is_verbatim = false;  ///< a list that is not split: each repeat gives one value
  bool is_open = false;      ///< a plugin may add `choices`; see Config::require_among

  /// Whether its values are plugin files, which are copied into the run folder. Paths in a config
  /// are relative to the config's folder, so that a stored config finds the copies.
  bool is_kept = false;

  /// The files read for a given value; a run records their hashes. If `is_kept`, they lie in or
  /// below the value's folder and are copied with it. May be empty.
  using InputFiles = std::function<std::vector<std::filesystem::path>(const std::string& value)>;
  InputFiles input_files;

  bool is_numeric() const { return type == Type::integer || type == Type::real; }

  Key list() const { return with_member(*this, &Key::is_list, true); }
  Key verbatim_list() const { return with_member(list(), &Key::is_verbatim, true); }
  Key reading(const InputFiles& files) const {
    return with_member(*this, &Key::input_files, files);
  }
  Key open() const { return with_member(*this, &Key::is_open, true); }
  Key required() const { return with_member(*this, &Key::is_required, true); }
  Key unrecorded() const { return with_member(*this, &Key::is_recorded, false); }
};

/// Ranges include their ends. NaN and infinity are always refused.
Key integer_key(std::string name, std::string fallback, std::int64_t minimum, std::int64_t maximum,
                std::string help);
Key real_key(std::string name, std::string fallback, double minimum, double maximum,
             std::string help);
Key text_key(std::string name, std::string fallback, std::string help);
Key choice_key(std::string name, std::string fallback, std::vector<std::string> choices,
               std::string help);

/// Takes no value on the command line, and true or false in a config.
Key flag_key(std::string name, std::string help);

/// `--threads`, unrecorded, with every available core as its default.
Key threads_key();

/// The path of a plugin file's copy within the run folder: "plugins/mine.py".
std::string kept_name(const Key& key, const std::filesystem::path& file);

/// The values that `text` gives to `key`, each in its one canonical spelling.
/// Throws UsageError, starting with `origin`, for a value of the wrong type or out of range.
std::vector<std::string> parse_values(const Key& key, const std::string& text,
                                      const std::string& origin);

}  // namespace stiefel::harness
