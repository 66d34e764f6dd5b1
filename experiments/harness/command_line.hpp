#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "harness/errors.hpp"

namespace stiefel::harness {

struct Program {
  std::string name;     ///< "stiefel-map"
  std::string usage;    ///< what follows the name: "OP A B [--chart C]"
  std::string summary;  ///< may have several lines
  std::string example;  ///< whole commands, one a line
  std::vector<Key> keys;
  std::vector<std::string> positionals;  ///< the names of the required arguments: {"OP", "A", "B"}

  /// Adds `--config FILE.ini`, whose keys are `keys`; flags override the file.
  bool reads_config = false;
};

struct Arguments {
  Config config;
  std::vector<std::string> positionals;
};

/// Returns nullopt after printing --help or --version. Throws UsageError.
std::optional<Arguments> parse_command_line(const Program& program, int argc,
                                            const char* const* argv);

/// A whole main function: parses the command line and calls `body`, both within guarded_main.
int run_program(const Program& program, int argc, const char* const* argv, const auto& body) {
  return guarded_main(program.name, [&] {
    const std::optional<Arguments> arguments = parse_command_line(program, argc, argv);
    return arguments ? body(*arguments) : kExitSuccess;
  });
}

}  // namespace stiefel::harness
