#pragma once

#include <map>
#include <string>

#include "harness/config.hpp"

namespace stiefel::harness {

/// The SHA-256 of each input file of a run, indexed by config key and then by path.
using InputHashes = std::map<std::string, std::map<std::string, std::string>>;

/// Throws UsageError if a file cannot be read.
InputHashes hash_inputs(const Config& config);

/// The plugin files to copy into a run, by destination. Throws UsageError if two names collide.
std::map<std::string, std::filesystem::path> kept_files(const Config& config);

/// Throws UsageError if the file cannot be read.
std::string sha256(const std::filesystem::path& file);

/// Adds to `now` the current hashes of the files that `earlier` lists by absolute path. A plugin
/// opened these without declaring them, so they cannot be found from the config.
InputHashes with_opened_files(InputHashes now, const InputHashes& earlier);

/// For each key, the first file that is listed in both and whose hashes differ.
std::map<std::string, std::string> changed_inputs(const InputHashes& before, InputHashes after);

}  // namespace stiefel::harness
