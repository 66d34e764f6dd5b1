#include "harness/command_line.hpp"

#include <fmt/format.h>

#include <boost/program_options/errors.hpp>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <iostream>

#include "harness/build_info.hpp"
#include "harness/errors.hpp"
#include "harness/ini.hpp"
#include "harness/text.hpp"

namespace stiefel::harness {
namespace {

namespace po = boost::program_options;

constexpr const char* kCommandLine = "command line";

std::vector<Key> keys_with_built_ins(const Program& program) {
  std::vector<Key> keys = program.keys;
  if (program.reads_config) {
    keys.push_back(text_key("config", "", "an INI file of 'key = value' lines; flags override it"));
  }
  keys.push_back(flag_key("help", "print this help"));
  keys.push_back(flag_key("version", "print the version"));
  return keys;
}

po::options_description describe_options(const std::vector<Key>& keys, const Program& program) {
  po::options_description options("Options", 100, 60);
  for (const Key& key : keys) {
    // A flag that a config can set also takes true or false, so that it can be overridden.
    if (key.type == Key::Type::flag && program.reads_config && key.name != "help" &&
        key.name != "version") {
      auto* value =
          po::value<std::string>()->implicit_value("true", "")->value_name("[true|false]");
      options.add_options()(key.name.c_str(), value, key.help.c_str());
      continue;
    }
    if (key.type == Key::Type::flag) {
      options.add_options()(key.name.c_str(), key.help.c_str());
      continue;
    }
    std::string help = key.help;
    help += key.choices.empty() ? "" : ": " + join(key.choices, ", ");
    help += key.fallback.empty() ? "" : " (default: " + key.fallback + ")";
    help += key.is_required ? " (required)" : "";
    std::string placeholder = key.type == Key::Type::integer ? "N"
                              : key.type == Key::Type::real  ? "X"
                                                             : "TEXT";
    auto* value = po::value<std::string>()->value_name(placeholder + (key.is_list ? "..." : ""));
    options.add_options()(key.name.c_str(), key.is_list ? value->multitoken() : value,
                          help.c_str());
  }
  return options;
}

void print_help(const Program& program, const po::options_description& options) {
  std::cout << "Usage: " << program.name << ' ' << program.usage << "\n\n"
            << program.summary << "\n\n"
            << options << "\nExample:\n";
  for (const std::string& line : split(program.example, "\n")) {
    std::cout << "  " << line << '\n';
  }
  std::cout << "\nExit codes: 0 success, 1 a check failed or a result could not be computed,\n"
               "2 bad usage or input.\n";
}

/// Collects every --KEY=VALUE and --KEY VALUE, before the set of valid keys is known.
std::vector<Setting> possible_settings(const std::vector<std::string>& words) {
  std::vector<Setting> settings;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::size_t equals = words[i].find('=');
    if (words[i].starts_with("--") && equals != std::string::npos) {
      settings.push_back(
          {words[i].substr(2, equals - 2), words[i].substr(equals + 1), kCommandLine});
    } else if (words[i].starts_with("--") && i + 1 < words.size()) {
      settings.push_back({words[i].substr(2), words[i + 1], kCommandLine});
    }
  }
  return settings;
}

/// Long options only, so that "-1" is a value, and no guessing from a prefix.
std::vector<po::option> split_options(const std::vector<std::string>& words,
                                      const po::options_description& options) {
  namespace style = po::command_line_style;
  try {
    return po::command_line_parser(words)
        .options(options)
        .style(style::allow_long | style::long_allow_adjacent | style::long_allow_next)
        .allow_unregistered()
        .run()
        .options;
  } catch (const po::error& error) {
    throw UsageError(fmt::format("{}: {}", kCommandLine, error.what()));
  }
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
  Config known(keys_with_built_ins(program));
  known.declare_parameters(possible_settings(words));
  const po::options_description options = describe_options(known.keys(), program);
  for (const std::string& word : words) {
    if (word == "--") {
      break;
    }
    if (word == "--help" || word == "-h") {
      print_help(program, options);
      return std::nullopt;
    }
    if (word == "--version") {
      std::cout << program.name << ' ' << build_info().version << " (commit " << build_info().commit
                << ")\n";
      return std::nullopt;
    }
  }

  Arguments arguments{Config(program.keys), {}};
  std::vector<Setting> flags;
  for (const po::option& option : split_options(words, options)) {
    if (option.string_key.empty()) {
      arguments.positionals.push_back(join(option.original_tokens, " "));
      continue;
    }
    const Key& key = known.key(option.string_key, kCommandLine);
    const std::string value =
        key.type == Key::Type::flag && option.value.empty() ? "true" : join(option.value, " ");
    if (value.starts_with("--") && option.original_tokens.size() > 1) {
      throw UsageError(fmt::format("{}: '{}' needs a value", kCommandLine, key.name));
    }
    for (const std::string& piece :
         key.is_verbatim || key.is_kept ? option.value : std::vector{value}) {
      flags.push_back({key.name, piece, kCommandLine});
    }
  }

  Config checked = known;
  checked.apply(flags);
  if (program.reads_config && checked.has("config")) {
    arguments.config.apply(read_ini(checked.text("config")));
    std::erase_if(flags, [](const Setting& flag) { return flag.key == "config"; });
  }
  arguments.config.apply(flags);
  require_complete(program, arguments);
  return arguments;
}

}  // namespace stiefel::harness
