#include "harness/ini.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <sstream>

#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/text.hpp"

namespace stiefel::harness {
namespace {

/// Room for a sweep that lists each of its 100000 values.
constexpr std::size_t kLargestConfig = 4 * kMegabyte;
constexpr std::size_t kMostSettings = 10000;

/// Text that is copied from a web page has no-break spaces, which nobody can see.
std::string with_plain_spaces(std::string text) {
  boost::replace_all(text, "\xC2\xA0", " ");
  return text;
}

/// A semicolon starts a comment only after white space, so that "80;800" is not read as "80".
std::string without_ini_comment(std::string_view line) {
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '#' || (line[i] == ';' && (i == 0 || trim(line.substr(i - 1, 1)).empty()))) {
      return std::string(trim(line.substr(0, i)));
    }
  }
  return std::string(trim(line));
}

/// A quoted value may hold the marks of a comment, so it is cut off the line and returned. Inside
/// it, a doubled quote stands for one.
std::optional<std::string> cut_quoted_value(std::string& line, const std::string& origin) {
  const std::size_t equals = without_ini_comment(line).find('=');
  if (equals == std::string::npos) {
    return std::nullopt;
  }
  const std::string rest(trim(std::string_view(line).substr(equals + 1)));
  if (!rest.starts_with('"') && !rest.starts_with('\'')) {
    return std::nullopt;
  }
  const std::string quote(1, rest.front());
  std::size_t closing = rest.find(quote, 1);
  while (closing != std::string::npos && rest.compare(closing + 1, 1, quote) == 0) {
    closing = rest.find(quote, closing + 2);
  }
  if (closing == std::string::npos) {
    throw UsageError(origin + ": the quote is never closed");
  }
  if (!without_ini_comment(rest.substr(closing + 1)).empty()) {
    throw UsageError(origin + ": text follows the closing quote; quote a list as a whole");
  }
  line.resize(equals + 1);
  return boost::replace_all_copy(rest.substr(1, closing - 1), quote + quote, quote);
}

std::string value_with_quotes(const std::string& line) {
  const std::string value(trim(std::string_view(line).substr(line.find('=') + 1)));
  return value.substr(0, without_ini_comment(mask_quoted(value)).size());
}

Setting parse_ini_line(const std::string& section, std::string line, const std::string& origin,
                       bool keeps_quotes) {
  const std::optional<std::string> quoted =
      keeps_quotes ? value_with_quotes(line) : cut_quoted_value(line, origin);
  const std::string content = without_ini_comment(line);
  const std::size_t equals = content.find('=');
  if (equals == 0 || equals == std::string::npos) {
    throw UsageError(fmt::format("{}: expected 'key = value', not '{}'", origin, excerpt(line)));
  }
  return {lower_case(section + std::string(trim(content.substr(0, equals)))),
          quoted.value_or(std::string(trim(content.substr(equals + 1)))), origin};
}

}  // namespace

std::string mask_quoted(std::string text) {
  for (std::size_t at = 0; (at = text.find_first_of("\"'", at)) != std::string::npos; ++at) {
    if (at == 0 || std::string_view(", \t[").find(text[at - 1]) != std::string_view::npos) {
      const std::size_t length = std::min(text.find(text[at], at + 1), text.size()) - at - 1;
      text.replace(at + 1, length, length, 'x');
      at += length + 1;
    }
  }
  return text;
}

std::vector<Setting> read_ini(const std::filesystem::path& file, bool keeps_quotes) {
  const std::string text = with_plain_spaces(read_text_file(file, kLargestConfig));
  if (text.find('\0') != std::string::npos) {
    throw UsageError(file.string() + ": this is not a text file");
  }
  const char line_end = text.find('\n') == std::string::npos ? '\r' : '\n';
  std::istringstream lines(text);
  std::vector<Setting> settings;
  std::string section;
  std::string line;
  for (std::size_t number = 1; std::getline(lines, line, line_end); ++number) {
    const std::string content = without_ini_comment(line);
    if (content.size() > 2 && content.starts_with('[') && content.ends_with(']')) {
      section = excerpt(trim(content.substr(1, content.size() - 2))) + '.';
    } else if (settings.size() == kMostSettings) {
      throw UsageError(fmt::format("{}:{}: a config has at most {} settings", file.string(), number,
                                   kMostSettings));
    } else if (!content.empty()) {
      settings.push_back(parse_ini_line(section, std::string(trim(line)),
                                        fmt::format("{}:{}", file.string(), number), keeps_quotes));
      settings.back().folder = file.parent_path();
    }
  }
  return settings;
}

std::string to_ini(const Config& config) {
  const std::map<std::string, std::string> record = config.record();
  std::string text;
  for (const Key& key : config.keys()) {
    const auto found = record.find(key.name);
    if (found == record.end()) {
      continue;
    }
    std::string value = found->second;
    if (value.find_first_of("#;\"'") != std::string::npos || trim(value) != value) {
      value = fmt::format("\"{}\"", boost::replace_all_copy(value, "\"", "\"\""));
    }
    text += fmt::format("# {}\n{} = {}\n", key.help, key.name, value);
  }
  return text;
}

}  // namespace stiefel::harness
