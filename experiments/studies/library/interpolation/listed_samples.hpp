#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "stiefel/interpolation/sample.hpp"

// A user's list of samples, which the Python package reads. Both functions throw UsageError.

namespace stiefel::experiments {

/// The list, and every file that it names.
std::vector<std::filesystem::path> listed_files(const std::string& list);

/// Its real bases, repaired if they were stored with few digits.
std::vector<Sample> listed_samples(const std::string& list, bool with_derivatives);

}  // namespace stiefel::experiments
