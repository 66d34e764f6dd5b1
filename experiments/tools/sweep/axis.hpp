#pragma once

#include <functional>
#include <string>
#include <vector>

#include "harness/keys.hpp"

// The syntax of the values that a sweep gives to one key: lists, ranges and formulas. A formula has
// numbers and other keys, with + - * / and brackets.

namespace stiefel::sweep {

/// Throws UsageError if that is more combinations than a sweep may have, skipped ones included.
void require_combinations(double count, const std::string& place);

/// A number from a range or a formula as a value of `key`: rounded, if that takes whole numbers.
std::string computed_value(const harness::Key& key, double value);

/// The items of a list that spaces or commas separate. Brackets and quotes keep an item whole.
std::vector<std::string> list_items(const std::string& text);

/// The text without the square brackets that enclose the whole of it.
std::string unbracketed(const std::string& text);

/// The values that `text` gives to `key`, in canonical spelling and in order. It is a list of
/// values, `A..B`, `linear(A, B, COUNT)`, `log(A, B, COUNT)`, and `[A B ...]` for a list that goes
/// to one run as a whole. A formula, which commas must set apart, stays a formula.
/// Throws UsageError, starting with `origin`.
std::vector<std::string> expand_axis(const harness::Key& key, const std::string& text,
                                     const std::string& origin, bool keeps_repeats = false);

/// One value of an axis, as expand_axis reads it back.
std::string spell_value(const harness::Key& key, const std::string& value);

/// Whether the key is numeric and the text contains a name other than a range function.
bool is_formula(const harness::Key& key, const std::string& text);

using Lookup = std::function<double(const std::string& key)>;

/// Throws UsageError, starting with `place`, if the text is no formula.
double evaluate_formula(const std::string& text, const Lookup& lookup, const std::string& place);

}  // namespace stiefel::sweep
