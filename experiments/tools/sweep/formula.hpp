#pragma once

#include <functional>
#include <string>

#include "harness/keys.hpp"

// A formula derives a key from others. It has numbers and keys, with + - * / and brackets.

namespace stiefel::sweep {

/// Whether the key is numeric and the text contains a name other than a range function.
bool is_formula(const harness::Key& key, const std::string& text);

using Lookup = std::function<double(const std::string& key)>;

/// Throws UsageError, starting with `place`, if the text is no formula.
double evaluate_formula(const std::string& text, const Lookup& lookup, const std::string& place);

}  // namespace stiefel::sweep
