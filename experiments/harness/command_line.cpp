#include "harness/command_line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <iostream>

#include "harness/build_info.hpp"
#include "harness/errors.hpp"
#include "harness/ini.hpp"
#include "harness/text.hpp"

namespace stiefel::harness {
namespace {

namespace po = boost::program_options;

constexpr const char* kCommandLine = "command line";

/// Boost only splits the words, so it takes any value or none. Config checks the values.
po::typed_value<std::string>* any_value(const std::string& placeholder) {
  return po::value<std::string>()->implicit_value("", "")->value_name(placeholder);
}

po::value_semantic* value_syntax(const Key& key, const Program& program) {
  if (key.type == Key::Type::flag) {
    // A flag that a config can set also takes true or false, so that it can be overridden.
    return program.reads_config ? any_value("[true|false]") : any_value("")->zero_tokens();
  }
  const std::string type = key.type == Key::Type::integer ? "N" : key.is_numeric() ? "X" : "TEXT";
  return key.is_list ? any_value(type + "...")->multitoken() : any_value(type);
}

po::options_description describe_options(const Program& program) {
  po::options_description options("Options", 100, 60);
  for (const Key& key : program.keys) {
    const bool has_default = !key.fallback.empty() && key.type != Key::Type::flag;
    std::string help = key.help;
    help += key.choices.empty() ? "" : ": " + join(key.choices, ", ");
    help += has_default ? " (default: " + key.fallback + ")" : "";
    help += key.is_required ? " (required)" : "";
    options.add_options()(key.name.c_str(), value_syntax(key, program), help.c_str());
  }
  if (program.reads_config) {
    options.add_options()("config", any_value("TEXT"),
                          "an INI file of 'key = value' lines; flags override it");
  }
  options.add_options()("help", "print this help")("version", "print the version");
  return options;
}

std::vector<po::option> split_options(const Program& program,
                                      const std::vector<std::string>& words) {
  po::options_description options = describe_options(program);
  options.add_options()("*", any_value(""));  // the parameters of plugins, and unknown keys
  // Long options only, so that "-1" is a value, and no guessing from a prefix.
  using namespace po::command_line_style;
  constexpr int kStyle = allow_long | long_allow_adjacent | long_allow_next;
  try {
    return po::command_line_parser(words).options(options).style(kStyle).run().options;
  } catch (const po::error& error) {
    throw UsageError(fmt::format("{}: {}", kCommandLine, error.what()));
  }
}

Arguments read_arguments(const Program& program, const std::vector<std::string>& words) {
  Arguments arguments{Config(program.keys), {}};
  std::vector<Setting> flags;
  std::vector<Setting> files;
  for (const po::option& option : split_options(program, words)) {
    const auto key = std::ranges::find(program.keys, option.string_key, &Key::name);
    const bool is_flag = key != program.keys.end() && key->type == Key::Type::flag;
    std::vector<Setting>& settings =
        program.reads_config && option.string_key == "config" ? files : flags;
    for (const std::string& value :
         option.value.empty() ? std::vector<std::string>{is_flag ? "true" : ""} : option.value) {
      if (option.string_key.empty()) {
        arguments.positionals.push_back(value);
      } else {
        settings.push_back({option.string_key, value, kCommandLine});
      }
    }
  }
  Config file({text_key("config", "", "")});
  file.apply(files);
  if (file.has("config")) {
    arguments.config.apply(read_ini(file.text("config")));
  }
  arguments.config.apply(flags);
  return arguments;
}

void require_complete(const Program& program, const Arguments& arguments) {
  const std::string usage = fmt::format("\nUsage: {} {}", program.name, program.usage);
  const std::size_t expected = program.positionals.size();
  if (arguments.positionals.size() > expected) {
    throw UsageError(
        fmt::format("unexpected argument '{}'{}", arguments.positionals[expected], usage));
  }
  if (arguments.positionals.size() < expected) {
    throw UsageError(program.positionals[arguments.positionals.size()] + " is missing" + usage);
  }
  for (const Key& key : program.keys) {
    if (key.is_required && !arguments.config.has(key.name)) {
      throw UsageError(fmt::format("--{} is required{}", key.name, usage));
    }
  }
}

}  // namespace

std::optional<Arguments> parse_command_line(const Program& program, int argc,
                                            const char* const* argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto is_given = [&](const char* option) {
    return std::ranges::find(words, option) < std::ranges::find(words, "--");
  };
  if (is_given("--help") || is_given("-h")) {
    std::cout << fmt::format("Usage: {} {}\n\n{}\n\n", program.name, program.usage, program.summary)
              << describe_options(program) << "\nExample:\n  "
              << join(split(program.example, "\n"), "\n  ")
              << "\n\nExit codes: 0 success, 1 a check failed or a result could not be computed,\n"
                 "2 bad usage or input.\n";
    return std::nullopt;
  }
  if (is_given("--version")) {
    fmt::print("{} {} (commit {})\n", program.name, build_info().version, build_info().commit);
    return std::nullopt;
  }
  Arguments arguments = read_arguments(program, words);
  require_complete(program, arguments);
  return arguments;
}

}  // namespace stiefel::harness
