#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "harness/keys.hpp"

namespace stiefel::harness {

/// A key and its value as the user gave them.
struct Setting {
  std::string key;
  std::string value;
  std::string origin;            ///< starts an error message: "run.ini:3", "command line"
  std::filesystem::path folder;  ///< of the config file it came from, if any
};

/// Checked values for a set of keys. Asking for a key that is not in the set, or for the value of
/// one that has none, is a mistake in the program and throws std::logic_error.
class Config {
 public:
  /// Every key at its default.
  explicit Config(std::vector<Key> keys);

  /// Overrides values with those of one source: apply the file first and then the flags. Within a
  /// source, repeated values of a list key are concatenated. Throws UsageError for an unknown key
  /// (suggesting a similar one), a bad value, or a repeat of any other key.
  void apply(const std::vector<Setting>& settings);

  /// If the program accepts plugins, declares a key for each setting named CLASS.PARAMETER, as
  /// `apply` does. Its type is inferred from the value. No plugin is loaded, so reading a stored
  /// config runs no plugin code; the plugins validate these keys when they are loaded.
  void declare_parameters(const std::vector<Setting>& settings);

  /// The values of the CLASS.PARAMETER keys.
  std::vector<Setting> parameters() const;

  /// The key of that name. Throws UsageError, starting with `origin`, if there is none.
  const Key& key(const std::string& name, const std::string& origin) const;
  const std::vector<Key>& keys() const { return keys_; }

  /// Whether the key has a value, possibly its default, and whether the user set it.
  bool has(const std::string& name) const { return !texts(name).empty(); }
  bool given(const std::string& name) const { return entries_.at(name).given; }

  /// For an open key (Key::is_open): throws UsageError for a value outside `choices` and `further`.
  void require_among(const std::string& name, const std::vector<std::string>& further) const;

  std::int64_t integer(const std::string& name) const { return std::stoll(text(name)); }
  double real(const std::string& name) const;
  const std::string& text(const std::string& name) const;
  bool flag(const std::string& name) const { return text(name) == "true"; }
  std::vector<std::int64_t> integers(const std::string& name) const;
  std::vector<double> reals(const std::string& name) const;

  /// The values of a key of any type in canonical spelling; empty if it has none.
  const std::vector<std::string>& texts(const std::string& name) const {
    return entries_.at(name).values;
  }

  std::uint32_t seed() const { return static_cast<std::uint32_t>(integer("seed")); }

  /// The values that determine the results, given the same input files. Lists are joined by spaces,
  /// and plugin files appear under the names of their copies in the run folder.
  std::map<std::string, std::string> record() const;

 private:
  struct Entry {
    std::vector<std::string> values;
    bool given = false;
    std::string origin;
  };

  std::vector<Key> keys_;
  std::map<std::string, Entry> entries_;
};

}  // namespace stiefel::harness
