#include "tools/sweep/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "harness/errors.hpp"
#include "harness/ini.hpp"
#include "harness/text.hpp"

namespace stiefel::sweep {
namespace {

using harness::Key;

void require_item(bool is_valid, const std::string& place, const std::string& item,
                  const char* rule) {
  if (!is_valid) {
    throw harness::UsageError(fmt::format("{}: '{:.60}': {}", place, item, rule));
  }
}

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

// The values of A..B, linear(A, B, COUNT) or log(A, B, COUNT).
std::vector<std::string> range_values(const Key& key, const std::string& item,
                                      const std::string& place) {
  const std::size_t open = item.find('(');
  const std::size_t dots = item.find("..");
  const std::string kind = open == std::string::npos ? "" : item.substr(0, open);
  std::vector<std::string> words;
  if ((kind == "linear" || kind == "log") && item.ends_with(')')) {
    words = harness::split(item.substr(open + 1, item.size() - open - 2), ", \t");
  } else if (dots != std::string::npos && dots == item.rfind("..")) {
    words = {item.substr(0, dots), item.substr(dots + 2)};
  }
  const auto number = [&](std::size_t index) {
    const bool is_complete = words.size() == (kind.empty() ? 2U : 3U);
    const double value = is_complete ? harness::parse_number(words[index]).value_or(NAN) : NAN;
    require_item(std::isfinite(value), place, item,
                 "a range is A..B, linear(A, B, COUNT) or log(A, B, COUNT)");
    return value;
  };
  const double first = number(0);
  const double last = number(1);
  const double count = kind.empty() ? last - first + 1 : number(2);
  if (kind.empty()) {
    require_item(first == std::floor(first) && last == std::floor(last) && first <= last, place,
                 item, "A..B takes whole numbers, the smaller first; or use linear(A, B, COUNT)");
  } else {
    require_item(count >= 2 && count == std::floor(count), place, item,
                 "the third number is the count of values, a whole number from 2");
  }
  require_item(kind != "log" || (first > 0 && last > 0), place, item,
               "the ends of a logarithmic range must be positive");
  require_combinations(count, place);

  std::vector<std::string> values;
  values.reserve(static_cast<std::size_t>(count));
  const double steps = std::max(count - 1, 1.0);
  for (int i = 0; i < count; ++i) {
    values.push_back(computed_value(key, kind == "log" ? first * std::pow(last / first, i / steps)
                                                       : (first * (steps - i) + last * i) / steps));
  }
  return values;
}

std::vector<std::string> item_values(const Key& key, const std::string& item,
                                     const std::string& place) {
  if (item.starts_with('"') || item.starts_with('\'')) {
    require_item(harness::unquoted(item) != item, place, item,
                 "a closing quote must end the value");
    return {harness::unquoted(item)};
  }
  if (item.starts_with('[')) {
    require_item(key.is_list && item.ends_with(']'), place, item,
                 "[A B] gives a whole list to one run, for a key that takes a list; to sweep over "
                 "values, leave the brackets out");
    return {unbracketed(item)};
  }
  const bool is_range =
      item.find_first_of("(:") != std::string::npos || item.find("..") != std::string::npos;
  return key.is_numeric() && is_range ? range_values(key, item, place) : std::vector{item};
}

constexpr std::string_view kNameLetters = "abcdefghijklmnopqrstuvwxyz_";
constexpr std::size_t kLongestFormula = 200;

/// A recursive-descent parser that evaluates as it reads.
struct FormulaReader {
  std::string_view rest;
  const Lookup& lookup;
  bool is_valid = true;

  /// Consumes the next character and returns it if it is one of `signs`, and else returns 0.
  char take(std::string_view signs) {
    rest = harness::trim(rest);
    const char sign = rest.find_first_of(signs) == 0 ? rest.front() : '\0';
    rest.remove_prefix(sign == 0 ? 0 : 1);
    return sign;
  }

  double sum() {
    double value = product();
    while (const char sign = take("+-")) {
      value = sign == '+' ? value + product() : value - product();
    }
    return value;
  }

  double product() {
    double value = factor();
    while (const char sign = take("*/")) {
      value = sign == '*' ? value * factor() : value / factor();
    }
    return value;
  }

  double factor() {
    if (take("-") != 0) {
      return -factor();
    }
    if (take("(") != 0) {
      const double value = sum();
      is_valid &= take(")") != 0;
      return value;
    }
    if (rest.find_first_of(kNameLetters) == 0) {
      // A plugin's parameter has a name such as blend.theta2.
      const std::string name(rest.substr(0, rest.find_first_of(" \t+-*/()")));
      rest.remove_prefix(name.size());
      return lookup(name);
    }
    double value = 0.0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
    is_valid &= error == std::errc();
    rest.remove_prefix(end - rest.data());
    return value;
  }
};

}  // namespace

void require_combinations(double count, const std::string& place) {
  constexpr int kMostCombinations = 100000;
  if (count > kMostCombinations) {
    throw harness::UsageError(fmt::format("{}: a sweep is limited to {} combinations; split it up",
                                          place, kMostCombinations));
  }
}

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
    if (is_formula(key, piece)) {
      // Check the syntax before the spaces go.
      const std::string formula = harness::lower_case(piece);
      evaluate_formula(
          formula, [](const std::string& /*key*/) { return 1.0; }, place);
      values.push_back(harness::join(harness::split(formula, " \t"), ""));
      continue;
    }
    for (const std::string& item :
         takes_any_text(key) ? split_outside_brackets(piece, " \t") : list_items(piece)) {
      for (const std::string& value : item_values(key, item, place)) {
        require_item(takes_any_text(key) || value.find_first_of("[]()\"'#;") == std::string::npos,
                     place, item, "it has a stray bracket, quote or separator");
        values.push_back(harness::join(harness::parse_values(key, value, origin), " "));
      }
      require_combinations(static_cast<double>(values.size()), place);
    }
  }
  require_item(!values.empty(), place, text, "there is no value");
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

bool is_formula(const harness::Key& key, const std::string& text) {
  const std::string lower = harness::lower_case(text);
  for (std::size_t at = 0; (at = lower.find_first_of(kNameLetters, at)) != std::string::npos;) {
    const std::string name = lower.substr(at, lower.find_first_not_of(kNameLetters, at) - at);
    const bool is_exponent = name == "e" && at > 0 && lower[at - 1] != ' ';
    at += name.size();
    if (!is_exponent && !harness::trim(std::string_view(lower).substr(at)).starts_with('(')) {
      return key.is_numeric();
    }
  }
  return false;
}

double evaluate_formula(const std::string& text, const Lookup& lookup, const std::string& place) {
  FormulaReader reader{text, lookup};
  const double value = text.size() <= kLongestFormula ? reader.sum() : 0.0;
  if (!reader.is_valid || !reader.rest.empty()) {
    throw harness::UsageError(fmt::format(
        "{}: '{:.60}' is neither a number, a range nor a formula such as 4*p or (n - 1)/2; "
        "put commas between several formulas",
        place, harness::trim(text)));
  }
  return value;
}

}  // namespace stiefel::sweep
