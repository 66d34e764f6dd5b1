#pragma once

#include <map>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "stiefel/plugin.hpp"

namespace stiefel::plugins {

/// What a file offers under given values of its parameters.
struct LoadedPlugin {
  Plugin plugin;
  std::vector<harness::Key> parameters;  ///< CLASS.PARAMETER, each with its default
};

/// Starts host.py on the file, unless that was done before. Throws UsageError, with the line, if it
/// cannot be loaded. This and the next two are for the main thread, outside parallel loops.
LoadedPlugin load_python_plugin(const std::string& path,
                                const std::vector<harness::Setting>& parameters);

/// The files that these plugins have read but not declared, by absolute path, each with the
/// SHA-256 that it had when it was first read.
std::map<std::string, std::string> undeclared_files(const std::vector<std::string>& paths);

/// Ends the idle worker processes, and waits while they flush their files. A call starts new ones.
void stop_python_workers();

/// The time that this thread's calls have spent in the methods of Python plugins, without the
/// communication.
double seconds_in_python();

/// The rest of the time that those calls took.
double seconds_in_communication();

}  // namespace stiefel::plugins
