#include "harness/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/classification.hpp>
#include <cmath>
#include <utility>

#include "harness/errors.hpp"
#include "harness/text.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::harness {
namespace {

/// `subject` starts an error message.
std::string canonical_value(const Key& key, const std::string& text, const std::string& subject) {
  const auto refusal = [&](const std::string& expected, const std::string& hint = "") {
    return UsageError(
        fmt::format("{} must be {}, not '{}'{}", subject, expected, excerpt(text), hint));
  };
  if (key.is_numeric()) {
    const bool whole = key.type == Key::Type::integer;
    const double value = parse_number(text).value_or(NAN) + 0.0;  // which turns −0 into 0
    if (!std::isfinite(value) || (whole && value != std::floor(value))) {
      throw refusal(whole ? "a whole number" : "a finite number");
    }
    // From 2⁵³ on, a double no longer holds every whole number.
    const double largest = whole ? 0x1p53 - 1 : HUGE_VAL;
    const double nearest =
        std::clamp(value, std::max(key.minimum, -largest), std::min(key.maximum, largest));
    if (value != nearest) {
      throw UsageError(fmt::format("{} must be at {} {}, not {}", subject,
                                   value < nearest ? "least" : "most", nearest, excerpt(text)));
    }
    return whole ? std::to_string(static_cast<std::int64_t>(value)) : format_number(value);
  }
  std::string word = lower_case(text);
  if (key.type == Key::Type::flag) {
    const bool is_true = word == "true" || word == "yes" || word == "on" || word == "1";
    if (!is_true && word != "false" && word != "no" && word != "off" && word != "0") {
      throw refusal("true or false");
    }
    return is_true ? "true" : "false";
  }
  if (key.choices.empty() || std::ranges::count(key.choices, text) > 0) {
    return text;
  }
  if (std::ranges::count(key.choices, word) > 0) {
    return word;
  }
  if (!key.is_open || text.find_first_of("\"'()[]#;") != std::string::npos) {
    throw refusal("one of " + join(key.choices, ", "), suggestion(text, key.choices));
  }
  return text;
}

}  // namespace

Key integer_key(std::string name, std::string fallback, std::int64_t minimum, std::int64_t maximum,
                std::string help) {
  return {.name = std::move(name),
          .type = Key::Type::integer,
          .fallback = std::move(fallback),
          .help = std::move(help),
          .minimum = static_cast<double>(minimum),
          .maximum = static_cast<double>(maximum)};
}

Key real_key(std::string name, std::string fallback, double minimum, double maximum,
             std::string help) {
  return {std::move(name), Key::Type::real, std::move(fallback), std::move(help), minimum, maximum};
}

Key text_key(std::string name, std::string fallback, std::string help) {
  return {std::move(name), Key::Type::text, std::move(fallback), std::move(help)};
}

Key choice_key(std::string name, std::string fallback, std::vector<std::string> choices,
               std::string help) {
  return with_member(text_key(std::move(name), std::move(fallback), std::move(help)), &Key::choices,
                     std::move(choices));
}

Key flag_key(std::string name, std::string help) {
  return {std::move(name), Key::Type::flag, "false", std::move(help)};
}

Key threads_key() {
  constexpr int kMostThreads = 1024;
  return integer_key("threads", std::to_string(std::min(usable_cores(), kMostThreads)), 1,
                     kMostThreads, "threads to use; the results do not depend on it")
      .unrecorded();
}

std::string kept_name(const Key& key, const std::filesystem::path& file) {
  std::string name = file.filename();
  // These would split the name, or end it, in a stored config.
  std::ranges::replace_if(name, boost::is_any_of(", \t\n#;\"'[]"), '_');
  return key.name + '/' + name;
}

std::vector<std::string> parse_values(const Key& key, const std::string& text,
                                      const std::string& origin) {
  const std::string subject = fmt::format("{}: '{}'", origin, key.name);
  std::vector<std::string> values =
      key.is_list && !key.is_verbatim ? split(text, ", \t") : std::vector{text};
  if (values.empty() || text.empty()) {
    throw UsageError(subject + " needs a value");
  }
  for (std::string& value : values) {
    value = canonical_value(key, value, subject);
  }
  return values;
}

}  // namespace stiefel::harness
