#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace stiefel::harness {

/// The shortest text that reads back as the same double.
std::string format_number(double value);

/// A number rounded to `digits` significant digits, for people to read.
std::string format_rounded(double value, int digits = 4);

/// Parses all of `text` as a number, including "nan" and "inf", regardless of the locale. Empty on
/// failure. With `decimal_comma`, "1,5" is accepted as well as "1.5".
std::optional<double> parse_number(std::string_view text, bool decimal_comma = false);

/// Without leading and trailing white space.
std::string_view trim(std::string_view text);

/// The pieces between any of the `separators`, without the empty ones.
std::vector<std::string> split(std::string_view text, std::string_view separators);

std::string join(const std::vector<std::string>& pieces, std::string_view separator);

/// The first 60 bytes of a user's text, and "..." if there are more, to quote it in a message.
std::string excerpt(std::string_view text);

/// A message with the middle of each overlong line left out.
std::string abridged(std::string_view message);

/// With the letters A to Z in lower case, in any locale.
std::string lower_case(std::string_view text);

/// The nearest candidate of which `word` may be a misspelling, an abbreviation or a longer form;
/// empty if there is none.
std::string nearest_word(std::string_view word, const std::vector<std::string>& candidates);

/// "; did you mean 'NEAREST'?" to end a message, or nothing if no candidate is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace stiefel::harness
