#include "harness/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "harness/errors.hpp"
#include "harness/text.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::harness {
namespace {

// Past this, a double no longer holds every whole number.
constexpr double kLargestExactInteger = 9007199254740991.0;

std::string canonical_number(const Key& key, const std::string& text, const std::string& start) {
  const bool whole = key.type == Key::Type::integer;
  const std::optional<double> value = parse_number(text);
  if (!value || !std::isfinite(*value) || (whole && *value != std::floor(*value))) {
    throw UsageError(fmt::format("{} must be {}, not '{}'", start,
                                 whole ? "a whole number" : "a finite number", excerpt(text)));
  }
  if (*value < key.minimum) {
    throw UsageError(
        fmt::format("{} must be at least {}, not {}", start, key.minimum, excerpt(text)));
  }
  if (*value > key.maximum) {
    throw UsageError(
        fmt::format("{} must be at most {}, not {}", start, key.maximum, excerpt(text)));
  }
  return whole ? std::to_string(static_cast<std::int64_t>(*value)) : format_number(*value + 0.0);
}

std::string canonical_value(const Key& key, const std::string& text, const std::string& start) {
  std::string word = lower_case(text);
  if (key.type == Key::Type::flag) {
    if (word == "true" || word == "yes" || word == "on" || word == "1") {
      return "true";
    }
    if (word == "false" || word == "no" || word == "off" || word == "0") {
      return "false";
    }
    throw UsageError(fmt::format("{} must be true or false, not '{}'", start, excerpt(text)));
  }
  if (key.type != Key::Type::text) {
    return canonical_number(key, text, start);
  }
  if (key.choices.empty() || std::ranges::count(key.choices, text) > 0) {
    return text;
  }
  if (std::ranges::count(key.choices, word) > 0) {
    return word;
  }
  if (key.is_open && text.find_first_of("\"'()[]#;") == std::string::npos) {
    return text;
  }
  throw UsageError(fmt::format("{} must be one of {}, not '{}'{}", start, join(key.choices, ", "),
                               excerpt(text), suggestion(text, key.choices)));
}

}  // namespace

Key Key::list() const {
  Key key = *this;
  key.is_list = true;
  return key;
}

Key Key::verbatim_list() const {
  Key key = list();
  key.is_verbatim = true;
  return key;
}

Key Key::reading(decltype(input_files) files) const {
  Key key = *this;
  key.input_files = std::move(files);
  return key;
}

Key Key::open() const {
  Key key = *this;
  key.is_open = true;
  return key;
}

Key Key::kept() const {
  Key key = list();
  key.is_kept = true;
  return key;
}

Key Key::required() const {
  Key key = *this;
  key.is_required = true;
  return key;
}

Key Key::unrecorded() const {
  Key key = *this;
  key.is_recorded = false;
  return key;
}

Key integer_key(std::string name, std::string fallback, std::int64_t minimum, std::int64_t maximum,
                std::string help) {
  Key key = real_key(std::move(name), std::move(fallback),
                     std::max(static_cast<double>(minimum), -kLargestExactInteger),
                     std::min(static_cast<double>(maximum), kLargestExactInteger), std::move(help));
  key.type = Key::Type::integer;
  return key;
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
  Key key = text_key(std::move(name), std::move(fallback), std::move(help));
  key.choices = std::move(choices);
  return key;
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
  std::ranges::replace_if(
      name,
      [](char letter) {
        return std::string_view(", \t\n#;\"'[]").find(letter) != std::string_view::npos;
      },
      '_');
  return key.name + '/' + name;
}

std::vector<std::string> parse_values(const Key& key, const std::string& text,
                                      const std::string& origin) {
  const std::string start = fmt::format("{}: '{}'", origin, key.name);
  std::vector<std::string> values =
      key.is_list && !key.is_verbatim ? split(text, ", \t") : std::vector{text};
  if (values.empty() || text.empty()) {
    throw UsageError(start + " needs a value");
  }
  for (std::string& value : values) {
    value = canonical_value(key, value, start);
  }
  return values;
}

}  // namespace stiefel::harness
