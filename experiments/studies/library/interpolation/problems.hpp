#pragma once

// The problems of the study: samples of a known function, or some of a user's own samples.

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "stiefel/interpolation/sample.hpp"

namespace stiefel::experiments {

/// Samples to interpolate, and true bases between them that no method sees.
struct InterpolationProblem {
  std::vector<Sample> samples;
  std::vector<Sample> truths;
};

/// Samples as they come in practice: uneven, inexact, of a curve that is not smooth, or, in the
/// last two designs, of several parameters.
inline const std::vector<std::string> kDesigns{"random", "clustered", "gapped", "rounded",  "noisy",
                                               "kink",   "root",      "grid",   "scattered"};

struct StudyCase {
  std::string design;  ///< one of kDesigns, or empty for evenly spread, exact samples
  std::string curve;
  Index parameters;
  Index count;
  std::function<InterpolationProblem()> make;
};

/// Those that the config chooses on known functions. The config must outlive them.
std::vector<StudyCase> cases_on_known_functions(const harness::Config& config);

/// Those on the list of the key `samples`, which the Python package reads. Throws UsageError.
std::vector<StudyCase> cases_on_listed_samples(const harness::Config& config);

/// Such a list, and every file that it names. Throws UsageError.
std::vector<std::filesystem::path> listed_files(const std::string& list);

}  // namespace stiefel::experiments
