#pragma once

#include <filesystem>
#include <string>

#include "harness/table.hpp"
#include "plugins/plugins.hpp"

// Each function registers one family of benchmarks with Google Benchmark. A new file in this folder
// needs no entry here: Google Benchmark's BENCHMARK macro registers its cases, for timings.csv.

namespace stiefel::bench {

/// The library on every case, and the floor of the products that a case cannot avoid.
void register_maps();

/// The peers that `python` can import, on the cases that they have. `folder` holds the authors'
/// repositories and may be empty.
void register_peers(const std::string& python, const std::filesystem::path& folder);

/// Time and memory from n = 10⁵ to 10⁶.
void register_scaling();

/// The plugins' charts on our cases.
void register_plugin_cases(const plugins::Plugins& loaded);

/// Their times over ours, from the timings of both.
harness::Table plugin_ratios(const plugins::Plugins& loaded, const harness::Table& timings);

}  // namespace stiefel::bench
