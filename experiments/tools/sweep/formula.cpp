#include "tools/sweep/formula.hpp"

#include <fmt/format.h>

#include <charconv>
#include <string_view>

#include "harness/errors.hpp"
#include "harness/text.hpp"

namespace stiefel::sweep {
namespace {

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
