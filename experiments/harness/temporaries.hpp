#pragma once

#include <filesystem>

namespace stiefel::harness {

/// A new, hidden, empty file in `folder`, named .stiefel-MACHINE-PROCESS-COUNT.tmp; empty with
/// errno set if it cannot be made.
std::filesystem::path create_temporary(const std::filesystem::path& folder);

/// Removes the temporaries that killed programs left in `folder`. A process on another machine
/// cannot be checked, so its files are removed only when all are more than a day old.
void clear_stale_temporaries(const std::filesystem::path& folder);

}  // namespace stiefel::harness
