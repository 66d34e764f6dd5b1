#pragma once

#include <functional>
#include <string>
#include <vector>

namespace stiefel::sweep {

/// The value of a key that is derived from others: numbers and keys, with + - * / and brackets.
class Formula {
 public:
  /// Throws UsageError, starting with `place`, if the text is no formula.
  Formula(const std::string& text, const std::string& place);

  /// Whether a numeric key's value is a formula: it contains a name other than a range function.
  static bool is_meant(const std::string& text);

  /// Without spaces.
  const std::string& text() const { return text_; }
  const std::vector<std::string>& keys() const { return keys_; }

  using Lookup = std::function<double(const std::string& key)>;
  double value(const Lookup& lookup) const;

 private:
  std::string text_;
  std::vector<std::string> keys_;
};

}  // namespace stiefel::sweep
