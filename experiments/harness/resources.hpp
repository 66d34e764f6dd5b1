#pragma once

#include <filesystem>

namespace stiefel::harness {

/// share/stiefel beside the programs' folder; in the build tree it links to the sources.
std::filesystem::path shipped_folder();

/// The installed resource `name` ("configs", "plots"). Throws std::runtime_error if it is missing.
std::filesystem::path shipped_path(const std::filesystem::path& name);

}  // namespace stiefel::harness
