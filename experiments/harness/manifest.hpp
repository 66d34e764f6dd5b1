#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "harness/build_info.hpp"
#include "harness/inputs.hpp"

namespace stiefel::harness {

inline constexpr int kRunFormatVersion = 1;
inline constexpr const char* kManifestFile = "manifest.json";

/// The provenance of a run: its experiment, build, machine, inputs and output files.
struct Manifest {
  std::string experiment;
  BuildInfo build;
  int threads = 1;
  double seconds = 0.0;
  std::vector<std::string> files;  ///< relative to the folder, without the manifest itself
  bool complete = true;            ///< false while the files are being moved into place
  InputHashes inputs;

  // Written by sweeps only.
  std::map<std::string, std::string> config;     ///< the settings that define the run numbering
  std::map<std::string, std::size_t> lines;      ///< the line count of each merged file
  std::map<std::string, std::string> checksums;  ///< the SHA-256 of each file of one run
};

std::string to_json(const Manifest& manifest);

/// The manifest of a folder. Throws UsageError if it is missing, malformed or of a newer format.
Manifest read_manifest(const std::filesystem::path& folder);

}  // namespace stiefel::harness
