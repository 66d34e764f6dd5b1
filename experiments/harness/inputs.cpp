#include "harness/inputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <memory>
#include <mutex>

#include "harness/errors.hpp"
#include "harness/files.hpp"

namespace stiefel::harness {
namespace {

namespace fs = std::filesystem;

using NamedInputs = std::vector<std::pair<std::string, fs::path>>;

/// The input files of a key, each paired with its recorded name: its path, or that of its copy.
NamedInputs named_inputs(const Config& config, const Key& key) {
  NamedInputs inputs;
  if (!key.input_files) {
    return inputs;
  }
  for (const std::string& value : config.texts(key.name)) {
    const fs::path folder = fs::path(value).parent_path();
    for (const fs::path& file : key.input_files(value)) {
      const fs::path copy = file == value ? fs::path(kept_name(key, file))
                                          : key.name / file.lexically_relative(folder);
      inputs.emplace_back(key.is_kept ? copy : file, file);
    }
  }
  return inputs;
}

}  // namespace

std::string sha256(const std::filesystem::path& file) {
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> state(EVP_MD_CTX_new(),
                                                                      EVP_MD_CTX_free);
  if (!state || EVP_DigestInit_ex(state.get(), EVP_sha256(), nullptr) != 1) {
    throw std::runtime_error("OpenSSL offers no SHA-256");
  }
  read_blocks(file, [&](std::string_view block) {
    EVP_DigestUpdate(state.get(), block.data(), block.size());
  });
  std::array<unsigned char, 32> digest{};
  EVP_DigestFinal_ex(state.get(), digest.data(), nullptr);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

InputHashes hash_inputs(const Config& config) {
  InputHashes hashes;
  for (const Key& key : config.keys()) {
    for (const auto& [name, file] : named_inputs(config, key)) {
      // Many samples may share one file.
      if (std::string& hash = hashes[key.name][name]; hash.empty()) {
        hash = sha256(file);
      }
    }
  }
  return hashes;
}

std::map<std::string, fs::path> kept_files(const Config& config) {
  std::map<std::string, fs::path> files;
  for (const Key& key : config.keys()) {
    for (const auto& [name, file] : key.is_kept ? named_inputs(config, key) : NamedInputs()) {
      if (const auto entry = files.emplace(name, file).first; !equivalent(entry->second, file)) {
        throw UsageError(fmt::format("'{}' and '{}' would both be kept as {}; rename one",
                                     entry->second.string(), file.string(), name));
      }
    }
  }
  return files;
}

InputHashes with_opened_files(InputHashes now, const InputHashes& earlier) {
  static std::mutex mutex;
  static std::map<std::string, std::string> known;  // Every run of a sweep may list the same file.
  const std::lock_guard lock(mutex);
  for (const auto& [key, hashes] : earlier) {
    for (const auto& [file, hash] : hashes) {
      if (file.starts_with('/') && !now[key].contains(file) && fs::is_regular_file(file)) {
        now[key][file] = known.contains(file) ? known[file] : known[file] = sha256(file);
      }
    }
  }
  return now;
}

std::map<std::string, std::string> changed_inputs(const InputHashes& before, InputHashes after) {
  std::map<std::string, std::string> changed;
  for (const auto& [key, hashes] : before) {
    for (const auto& [file, hash] : hashes) {
      if (after[key].contains(file) && after[key][file] != hash) {
        changed.emplace(key, file);
      }
    }
  }
  return changed;
}

}  // namespace stiefel::harness
