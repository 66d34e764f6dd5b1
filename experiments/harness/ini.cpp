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

/// Parses the text after the equals sign. Inside quotes, # and ; do not start a comment.
std::string read_value(std::string_view text, const std::string& origin, bool keeps_quotes) {
  std::string value(trim(text));
  value.resize(without_ini_comment(mask_quoted(value)).size());
  if (keeps_quotes || !(value.starts_with('"') || value.starts_with('\''))) {
    return value;
  }
  if (unquoted(value) == value) {
    throw UsageError(origin + (mask_quoted(value).find(value.front(), 1) == std::string::npos
                                   ? ": the quote is never closed"
                                   : ": text follows the closing quote; quote a list as a whole"));
  }
  return unquoted(value);
}

Setting parse_ini_line(const std::string& section, const std::string& line,
                       const std::string& origin, bool keeps_quotes) {
  const std::string content = without_ini_comment(line);
  const std::size_t equals = content.find('=');
  if (equals == 0 || equals == std::string::npos) {
    throw UsageError(fmt::format("{}: expected 'key = value', not '{}'", origin, excerpt(line)));
  }
  return {lower_case(section + std::string(trim(content.substr(0, equals)))),
          read_value(std::string_view(line).substr(equals + 1), origin, keeps_quotes), origin};
}

}  // namespace

std::string mask_quoted(std::string text) {
  for (std::size_t at = 0; (at = text.find_first_of("\"'", at)) != std::string::npos; ++at) {
    if (at == 0 || std::string_view(", \t[").find(text[at - 1]) != std::string_view::npos) {
      const std::string quote(1, text[at]);
      std::size_t end = text.find(quote, at + 1);
      while (end != std::string::npos && text.compare(end + 1, 1, quote) == 0) {
        end = text.find(quote, end + 2);
      }
      const std::size_t length = std::min(end, text.size()) - at - 1;
      text.replace(at + 1, length, length, 'x');
      at += length + 1;
    }
  }
  return text;
}

std::string in_quotes(const std::string& value) {
  return '"' + boost::replace_all_copy(value, "\"", "\"\"") + '"';
}

std::string unquoted(const std::string& text) {
  const std::string quote = text.substr(0, 1);
  if ((quote != "\"" && quote != "'") || mask_quoted(text).find(quote, 1) != text.size() - 1) {
    return text;
  }
  return boost::replace_all_copy(text.substr(1, text.size() - 2), quote + quote, quote);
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
      value = in_quotes(value);
    }
    text += fmt::format("# {}\n{} = {}\n", key.help, key.name, value);
  }
  return text;
}

}  // namespace stiefel::harness
