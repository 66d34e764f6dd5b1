#include "tools/sweep/axis.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "harness/errors.hpp"
#include "harness/ini.hpp"
#include "harness/text.hpp"
#include "tools/sweep/formula.hpp"

namespace stiefel::sweep {
namespace {

using harness::Key;
using harness::UsageError;

constexpr const char* kRangeForms = "a range is A..B, linear(A, B, COUNT) or log(A, B, COUNT)";

// Free text, such as a path, is not parsed for lists or ranges.
bool takes_any_text(const Key& key) {
  return key.type == Key::Type::text && key.choices.empty() && !key.is_list;
}

std::vector<std::string> split_outside_brackets(const std::string& text,
                                                std::string_view separators) {
  const std::string masked = harness::mask_quoted(text);
  std::vector<std::string> pieces(1);
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = masked[i];
    depth += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
    if (depth != 0 || separators.find(c) == std::string_view::npos) {
      pieces.back() += text[i];
    } else if (!pieces.back().empty()) {
      pieces.emplace_back();
    }
  }
  std::erase(pieces, "");
  return pieces;
}

struct AxisRange {
  double first = 0.0;
  double last = 0.0;
  double count = 0.0;
  bool logarithmic = false;
};

AxisRange parse_range(const std::string& item, const std::string& place) {
  const auto refuse = [&](const std::string& why) {
    return UsageError(fmt::format("{}: '{:.60}': {}", place, item, why));
  };
  const auto number = [&](const std::string& text) {
    const auto value = harness::parse_number(harness::trim(text));
    if (!value || !std::isfinite(*value)) {
      throw refuse(kRangeForms);
    }
    return *value;
  };
  AxisRange range;
  const std::size_t open = item.find('(');
  if (const std::size_t dots = item.find(".."); open == std::string::npos) {
    if (dots == std::string::npos || item.find("...") != std::string::npos) {
      throw refuse(kRangeForms);
    }
    range = {number(item.substr(0, dots)), number(item.substr(dots + 2))};
    if (range.first != std::floor(range.first) || range.last != std::floor(range.last) ||
        range.first > range.last) {
      throw refuse("A..B takes whole numbers, the smaller first; or use linear(A, B, COUNT)");
    }
    range.count = range.last - range.first + 1;
  } else {
    const std::string kind = item.substr(0, open);
    const auto parts = harness::split(item.substr(open + 1, item.size() - open - 2), ", \t");
    if ((kind != "linear" && kind != "log") || !item.ends_with(')') || parts.size() != 3) {
      throw refuse(kRangeForms);
    }
    range = {number(parts[0]), number(parts[1]), number(parts[2]), kind == "log"};
    if (range.count < 2 || range.count != std::floor(range.count)) {
      throw refuse("the third number is the count of values, a whole number from 2");
    }
    if (range.logarithmic && (range.first <= 0 || range.last <= 0)) {
      throw refuse("the ends of a logarithmic range must be positive");
    }
  }
  if (range.count > kMaxCombinations) {
    throw refuse(fmt::format("that is {:.0f} values, and a sweep is limited to {} combinations",
                             range.count, kMaxCombinations));
  }
  return range;
}

std::vector<std::string> range_values(const Key& key, const AxisRange& range) {
  std::vector<std::string> values;
  for (int i = 0; i < range.count; ++i) {
    const double steps = std::max(range.count - 1, 1.0);
    const double value = range.logarithmic
                             ? range.first * std::pow(range.last / range.first, i / steps)
                             : (range.first * (steps - i) + range.last * i) / steps;
    values.push_back(computed_value(key, value));
  }
  return values;
}

std::vector<std::string> item_values(const Key& key, const std::string& item,
                                     const std::string& place) {
  if (item.starts_with('"') || item.starts_with('\'')) {
    if (harness::unquoted(item) == item) {
      throw UsageError(fmt::format("{}: {:.60}: a closing quote must end the value", place, item));
    }
    return {harness::unquoted(item)};
  }
  if (item.starts_with('[')) {
    if (!key.is_list || !item.ends_with(']')) {
      throw UsageError(
          fmt::format("{}: '{:.60}': [A B] gives a whole list to one run, for a key that takes a "
                      "list; to sweep "
                      "over values, leave the brackets out",
                      place, item));
    }
    return {unbracketed(item)};
  }
  if (key.is_numeric() &&
      (item.find_first_of("(:") != std::string::npos || item.find("..") != std::string::npos)) {
    return range_values(key, parse_range(item, place));
  }
  return {item};
}

}  // namespace

std::string computed_value(const Key& key, double value) {
  // Twelve digits give 0.3 for 0.30000000000000004, and the same grid with every maths library.
  return key.type == Key::Type::integer ? fmt::format("{:.0f}", std::round(value))
                                        : fmt::format("{:.12g}", value);
}

std::vector<std::string> list_items(const std::string& text) {
  std::vector<std::string> items;
  for (const std::string& word : split_outside_brackets(text, ", \t")) {
    // "log (1, 9, 3)" and "0 .. 9" are one item each.
    if (items.empty() ||
        !(word.starts_with('(') || word.starts_with("..") || items.back().ends_with(".."))) {
      items.emplace_back();
    }
    items.back() += word;
  }
  return items;
}

std::string unbracketed(const std::string& text) {
  return text.starts_with('[') && text.ends_with(']') ? text.substr(1, text.size() - 2) : text;
}

std::vector<std::string> expand_axis(const Key& key, const std::string& text,
                                     const std::string& origin, bool keeps_repeats) {
  std::error_code ignored;
  if (takes_any_text(key) && std::filesystem::is_regular_file(text, ignored)) {
    return {text};
  }
  const std::string place = origin + ": " + key.name;
  std::vector<std::string> values;
  for (const std::string& piece :
       split_outside_brackets(takes_any_text(key) ? text : harness::unquoted(text), ",")) {
    if (key.is_numeric() && Formula::is_meant(piece)) {
      values.push_back(Formula(piece, place).text());
      continue;
    }
    for (const std::string& item :
         takes_any_text(key) ? split_outside_brackets(piece, " \t") : list_items(piece)) {
      for (const std::string& spelling : item_values(key, item, place)) {
        if (!takes_any_text(key) && spelling.find_first_of("[]()\"'#;") != std::string::npos) {
          throw UsageError(
              fmt::format("{}: '{:.60}' has a stray bracket, quote or separator", place, item));
        }
        values.push_back(harness::join(harness::parse_values(key, spelling, origin), " "));
      }
      if (values.size() > kMaxCombinations) {
        throw UsageError(
            fmt::format("{}: a sweep is limited to {} combinations", place, kMaxCombinations));
      }
    }
  }
  if (values.empty()) {
    throw UsageError(place + " has no value");
  }
  std::set<std::string> seen;
  std::erase_if(values, [&](const auto& v) { return !keeps_repeats && !seen.insert(v).second; });
  return values;
}

std::string spell_value(const Key& key, const std::string& value) {
  if (takes_any_text(key) && value.find_first_of(" \t,#;\"'()[]") != std::string::npos) {
    return harness::in_quotes(value);
  }
  return value.find(' ') == std::string::npos ? value : "[" + value + "]";
}

}  // namespace stiefel::sweep
