#pragma once

#include <map>
#include <string>
#include <vector>

#include "harness/config.hpp"

namespace stiefel::harness {

/// The SHA-256 of each file that a run reads: by the key that leads to it, and then by its path.
using InputHashes = std::map<std::string, std::map<std::string, std::string>>;

/// Throws UsageError if a file cannot be read.
InputHashes hash_inputs(const Config& config);

/// The files of the kept keys, by the names of their copies. Throws UsageError if two share one.
std::map<std::string, std::filesystem::path> kept_files(const Config& config);

/// Throws UsageError if the file cannot be read.
std::string sha256(const std::filesystem::path& file);

/// `now`, with the present hashes of the files that `earlier` lists by an absolute path. A config
/// does not lead to those that a plugin opened without declaring them.
InputHashes with_opened_files(InputHashes now, const InputHashes& earlier);

/// The files under that key which both have, with other contents.
std::vector<std::string> changed_inputs(const InputHashes& before, const InputHashes& after,
                                        const std::string& key);

}  // namespace stiefel::harness
