#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "harness/config.hpp"

namespace stiefel::harness {

/// The `key = value` lines of a file, in order; under `[section]` a key is "section.key". Keys are
/// returned in lower case. It takes a byte-order mark, CRLF, comments after # or ; and values in
/// quotes. Throws UsageError with the file and the line.
/// With `keeps_quotes`, a value may hold several quoted pieces, and is returned as it stands.
std::vector<Setting> read_ini(const std::filesystem::path& file, bool keeps_quotes = false);

/// Replaces each quoted character by x. A quote opens only at the start of a word.
std::string mask_quoted(std::string text);

/// A value in quotes, and back. Inside quotes, a doubled quote stands for one. A text that is not
/// quoted as a whole is returned as it is.
std::string in_quotes(const std::string& value);
std::string unquoted(const std::string& text);

/// Config::record in the format of read_ini, with each key's help as a comment.
std::string to_ini(const Config& config);

}  // namespace stiefel::harness
