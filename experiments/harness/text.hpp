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

/// All of `text` as a number, including "nan" and "inf", in any locale. Empty if it is none.
std::optional<double> parse_number(std::string_view text);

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

/// "; did you mean 'NEAREST'?" to end a message, for the nearest candidate of which `word` may be a
/// misspelling, an abbreviation or a longer form. Empty if there is none.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace stiefel::harness
