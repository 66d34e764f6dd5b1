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
  std::filesystem::path folder;  ///< of the config that gave it, if one did
};

/// Checked values for a set of keys. Asking for a key that is not in the set, or for the value of
/// one that has none, is a mistake in the program and throws std::logic_error.
class Config {
 public:
  /// Every key at its default.
  explicit Config(std::vector<Key> keys);

  /// Overrides values with those of one source: apply the file first and then the flags. Within a
  /// source, repeats of a list add up. Throws UsageError for an unknown key (suggesting
  /// one that is near), a bad value, or a repeat of any other key.
  void apply(const std::vector<Setting>& settings);

  /// If there is a key for plugins, adds a key for each setting named CLASS.PARAMETER, as `apply`
  /// does. It takes numbers or words, as the setting does. No plugin is loaded, so that a stored
  /// config can be read without running one; the plugins check these keys when they are loaded.
  void declare_parameters(const std::vector<Setting>& settings);

  /// The values of those keys.
  std::vector<Setting> parameters() const;

  /// The key of that name. Throws UsageError, starting with `origin`, if there is none.
  const Key& key(const std::string& name, const std::string& origin) const;
  const std::vector<Key>& keys() const { return keys_; }

  bool has(const std::string& name) const;    ///< it has a value, if only its default
  bool given(const std::string& name) const;  ///< the user set it

  /// Throws UsageError unless each value of an open key is one of its choices or of `further`.
  void require_among(const std::string& name, const std::vector<std::string>& further) const;

  std::int64_t integer(const std::string& name) const;
  double real(const std::string& name) const;
  const std::string& text(const std::string& name) const;
  bool flag(const std::string& name) const;
  std::vector<std::int64_t> integers(const std::string& name) const;
  std::vector<double> reals(const std::string& name) const;

  /// The values of a key of any type in canonical spelling; empty if it has none.
  const std::vector<std::string>& texts(const std::string& name) const;

  /// The key `seed`.
  std::uint32_t seed() const;

  /// The recorded keys that have values, with lists joined by spaces, and kept files by the
  /// names of their copies. Two configs with equal records and input files give the same results.
  std::map<std::string, std::string> record() const;

 private:
  struct Entry {
    std::vector<std::string> values;
    bool given = false;
    std::string origin;
  };
  const Entry& entry(const std::string& name) const;

  std::vector<Key> keys_;
  std::map<std::string, Entry> entries_;
};

}  // namespace stiefel::harness
