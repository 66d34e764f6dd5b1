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

/// A semicolon starts a comment only after white space, so that "80;800" is not read as "80".
/// Inside quotes, neither it nor # does.
std::string without_ini_comment(const std::string& line) {
  const std::string masked = ' ' + mask_quoted(line);
  const std::size_t end = std::min({masked.find('#') - 1, masked.find(" ;"), masked.find("\t;")});
  return std::string(trim(std::string_view(line).substr(0, end)));
}

Setting parse_setting(const std::string& line, const std::string& origin, bool keeps_quotes) {
  const std::size_t equals = line.find('=');
  if (equals == 0 || equals == std::string::npos) {
    throw UsageError(fmt::format("{}: expected 'key = value', not '{}'", origin, excerpt(line)));
  }
  const std::string value(trim(line.substr(equals + 1)));
  if (!keeps_quotes && value.find_first_of("\"'") == 0 && unquoted(value) == value) {
    throw UsageError(origin + (mask_quoted(value).find(value.front(), 1) == std::string::npos
                                   ? ": the quote is never closed"
                                   : ": text follows the closing quote; quote a list as a whole"));
  }
  return {std::string(trim(line.substr(0, equals))), keeps_quotes ? value : unquoted(value),
          origin};
}

}  // namespace

std::string mask_quoted(std::string text) {
  for (std::size_t at = 0; (at = text.find_first_of("\"'", at)) != std::string::npos; ++at) {
    if (at == 0 || std::string_view(", \t[=").find(text[at - 1]) != std::string_view::npos) {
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
  // Text that is copied from a web page has no-break spaces, which nobody can see.
  const std::string text =
      boost::replace_all_copy(read_text_file(file, kLargestConfig), "\u00A0", " ");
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
      settings.push_back(
          parse_setting(content, fmt::format("{}:{}", file.string(), number), keeps_quotes));
      settings.back().key = lower_case(section + settings.back().key);
      settings.back().folder = file.parent_path();
    }
  }
  return settings;
}

std::string to_ini(const Config& config) {
  const std::map<std::string, std::string> record = config.record();
  std::string text;
  for (const Key& key : config.keys()) {
    if (record.contains(key.name)) {
      const std::string& value = record.at(key.name);
      const bool is_plain =
          value.find_first_of("#;\"'") == std::string::npos && trim(value) == value;
      text +=
          fmt::format("# {}\n{} = {}\n", key.help, key.name, is_plain ? value : in_quotes(value));
    }
  }
  return text;
}

}  // namespace stiefel::harness
