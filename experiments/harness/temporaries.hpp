#pragma once

#include <filesystem>

namespace stiefel::harness {

/// A new name for a hidden file in `folder`: .stiefel-MACHINE-PROCESS-RANDOM.tmp.
std::filesystem::path temporary_path(const std::filesystem::path& folder);

/// Removes the temporaries that killed programs left in `folder`. A process on another machine
/// cannot be checked, so its files are removed only when all are more than a day old.
void clear_stale_temporaries(const std::filesystem::path& folder);

}  // namespace stiefel::harness
