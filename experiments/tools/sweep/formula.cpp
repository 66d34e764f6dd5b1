#include "tools/sweep/formula.hpp"

#include <fmt/format.h>

#include <charconv>
#include <stdexcept>
#include <string_view>

#include "harness/errors.hpp"
#include "harness/text.hpp"

namespace stiefel::sweep {
namespace {

constexpr std::string_view kNameLetters = "abcdefghijklmnopqrstuvwxyz_";
constexpr std::size_t kLongestFormula = 200;

/// Evaluates as it reads. Throws std::invalid_argument at the first thing that it cannot read.
class FormulaReader {
 public:
  FormulaReader(std::string_view text, const Formula::Lookup& lookup)
      : rest_(text), lookup_(lookup) {}

  double whole() {
    const double value = sum();
    require(harness::trim(rest_).empty());
    return value;
  }

 private:
  static void require(bool condition) {
    if (!condition) {
      throw std::invalid_argument("no formula");
    }
  }

  bool take(char sign) {
    rest_ = harness::trim(rest_);
    const bool is_next = rest_.starts_with(sign);
    rest_.remove_prefix(is_next ? 1 : 0);
    return is_next;
  }

  double sum() {
    for (double value = product();;) {
      if (take('+')) {
        value += product();
      } else if (take('-')) {
        value -= product();
      } else {
        return value;
      }
    }
  }

  double product() {
    for (double value = factor();;) {
      if (take('*')) {
        value *= factor();
      } else if (take('/')) {
        value /= factor();
      } else {
        return value;
      }
    }
  }

  double factor() {
    if (take('-')) {
      return -factor();
    }
    if (take('(')) {
      const double value = sum();
      require(take(')'));
      return value;
    }
    if (rest_.find_first_of(kNameLetters) == 0) {
      // A plugin's parameter has a name such as blend.theta2.
      const std::string name(rest_.substr(0, rest_.find_first_of(" \t+-*/()")));
      rest_.remove_prefix(name.size());
      return lookup_(name);
    }
    double value = 0.0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    require(error == std::errc());
    rest_.remove_prefix(end - rest_.data());
    return value;
  }

  std::string_view rest_;
  const Formula::Lookup& lookup_;
};

}  // namespace

Formula::Formula(const std::string& text, const std::string& place)
    : text_(harness::join(harness::split(harness::lower_case(text), " \t"), "")) {
  const Lookup note = [&](const std::string& key) {
    keys_.push_back(key);
    return 1.0;
  };
  try {
    if (text.size() <= kLongestFormula) {
      FormulaReader(harness::lower_case(text), note).whole();
      return;
    }
  } catch (const std::invalid_argument&) {
    // Reported below, with the place.
  }
  throw harness::UsageError(fmt::format(
      "{}: '{:.60}' is neither a number, a range nor a formula such as 4*p or (n - 1)/2; "
      "put commas between several formulas",
      place, harness::trim(text)));
}

bool Formula::is_meant(const std::string& text) {
  const std::string lower = harness::lower_case(text);
  for (std::size_t at = 0; (at = lower.find_first_of(kNameLetters, at)) != std::string::npos;) {
    const std::string name = lower.substr(at, lower.find_first_not_of(kNameLetters, at) - at);
    const bool is_exponent = name == "e" && at > 0 && lower[at - 1] != ' ';
    at += name.size();
    if (!is_exponent && !harness::trim(std::string_view(lower).substr(at)).starts_with('(')) {
      return true;
    }
  }
  return false;
}

double Formula::value(const Lookup& lookup) const { return FormulaReader(text_, lookup).whole(); }

}  // namespace stiefel::sweep
