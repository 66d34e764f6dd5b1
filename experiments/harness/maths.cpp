#include "harness/maths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/text.hpp"

namespace stiefel::harness {
namespace {

using MathSymbols = std::map<std::string_view, std::string_view>;

// clang-format off
const MathSymbols kItalicSymbols = {
    {"\\alpha", "α"}, {"\\beta", "β"}, {"\\gamma", "γ"}, {"\\delta", "δ"}, {"\\varepsilon", "ε"},
    {"\\eta", "η"}, {"\\theta", "θ"}, {"\\kappa", "κ"}, {"\\lambda", "λ"}, {"\\mu", "μ"},
    {"\\xi", "ξ"}, {"\\pi", "π"}, {"\\rho", "ρ"}, {"\\sigma", "σ"}, {"\\tau", "τ"},
    {"\\varphi", "φ"}, {"\\psi", "ψ"}, {"\\omega", "ω"}};
const MathSymbols kUprightSymbols = {
    {"\\Delta", "Δ"}, {"\\Phi", "Φ"}, {"\\Omega", "Ω"}, {"\\Sigma", "Σ"}, {"\\infty", "∞"},
    {"\\top", "⊤"}, {"\\perp", "⊥"}, {"\\|", "‖"}, {"|", "|"}, {"/", "/"}, {"'", "′"},
    {"(", "("}, {")", ")"}, {"[", "["}, {"]", "]"}, {"\\,", "&#8239;"}};
const MathSymbols kOperatorSymbols = {
    {",", ","}, {";", ";"}, {"+", "+"}, {"-", "−"}, {"\\pm", "±"}, {"\\cdot", "·"},
    {"\\times", "×"}, {"=", "="}, {"<", "&lt;"}, {">", "&gt;"}, {"\\le", "≤"}, {"\\ge", "≥"},
    {"\\ne", "≠"}, {"\\approx", "≈"}, {"\\to", "→"}};
// clang-format on
const std::vector<std::string> kMathFunctions =
    split(R"(\sin \cos \tan \sec \cot \arcsin \exp \log \det \min \max)", " ");

constexpr std::string_view kMathLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
constexpr std::string_view kMathDigits = "0123456789.";

struct OutsideSubset {};

/// Recursive descent. Only letters, digits and listed symbols reach the output, and the browser
/// chooses the space around the operators.
class FormulaReader {
 public:
  explicit FormulaReader(std::string_view tex) : rest_(tex) {}

  /// Reads up to the closing brace.
  std::string group() {
    std::string row;
    while (!take('}')) {
      const std::string_view number = take_all_of(kMathDigits);
      const std::string base = number.empty() ? atom() : fmt::format("<mn>{}</mn>", number);
      const std::string below = take('_') ? atom() : "";
      const std::string above = take('^') ? atom() : "";
      const char* tag = below.empty() ? "msup" : above.empty() ? "msub" : "msubsup";
      row += below.empty() && above.empty()
                 ? base
                 : fmt::format("<{0}>{1}{2}{3}</{0}>", tag, base, below, above);
    }
    return "<mrow>" + row + "</mrow>";
  }

  bool is_finished() const { return rest_.empty(); }

 private:
  std::string_view take_first(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_ = trim(rest_.substr(taken.size()));
    return taken;
  }

  bool take(char wanted) { return !take_first(rest_.starts_with(wanted) ? 1 : 0).empty(); }

  std::string_view take_all_of(std::string_view set) {
    return take_first(rest_.find_first_not_of(set));
  }

  /// A character, a group, or a command with its arguments.
  std::string atom() {
    const std::size_t command = std::max<std::size_t>(rest_.find_first_not_of(kMathLetters, 1), 2);
    const std::string_view token = take_first(rest_.starts_with('\\') ? command : 1);
    if (token == "{") {
      return group();
    }
    if (token == "\\frac") {
      const std::string above = atom();
      return "<mfrac>" + above + atom() + "</mfrac>";
    }
    if (token == "\\sqrt" && !rest_.starts_with('[')) {
      return "<msqrt>" + atom() + "</msqrt>";
    }
    if (token == "\\tilde") {
      return R"(<mover accent="true">)" + atom() + R"(<mo stretchy="false">˜</mo></mover>)";
    }
    if (token == "\\mathrm" && take('{')) {
      if (const std::string_view word = take_all_of(kMathLetters); take('}')) {
        return fmt::format(R"(<mi mathvariant="normal">{}</mi>)", word);
      }
    }
    return symbol(token);
  }

  static std::string symbol(std::string_view token) {
    if (kUprightSymbols.contains(token)) {
      return fmt::format(R"(<mi mathvariant="normal">{}</mi>)", kUprightSymbols.at(token));
    }
    if (kItalicSymbols.contains(token)) {
      return fmt::format("<mi>{}</mi>", kItalicSymbols.at(token));
    }
    if (kOperatorSymbols.contains(token)) {
      return fmt::format("<mo>{}</mo>", kOperatorSymbols.at(token));
    }
    if (std::ranges::count(kMathFunctions, token) > 0) {
      return fmt::format(R"(<mo lspace="0.17em" rspace="0.17em">{}</mo>)", token.substr(1));
    }
    const bool is_digit = token.find_first_of(kMathDigits) == 0;
    if (!is_digit && token.find_first_of(kMathLetters) != 0) {
      throw OutsideSubset();
    }
    return fmt::format("<{0}>{1}</{0}>", is_digit ? "mn" : "mi", token);
  }

  std::string_view rest_;
};

}  // namespace

std::optional<std::string> to_mathml(std::string_view tex) {
  constexpr std::size_t kLongestFormula = 400;  // which also bounds the depth of the recursion
  if (tex.empty() || tex.size() > kLongestFormula) {
    return std::nullopt;
  }
  try {
    const std::string closed = std::string(tex) + '}';
    FormulaReader reader(closed);
    const std::string row = reader.group();
    return reader.is_finished() ? std::optional("<math>" + row + "</math>") : std::nullopt;
  } catch (const OutsideSubset&) {
    return std::nullopt;
  }
}

std::vector<Passage> split_formulas(std::string_view text) {
  std::vector<Passage> passages;
  std::size_t open = text.find('$');
  while (open != std::string_view::npos) {
    const std::size_t close = text.find('$', open + 1);
    const std::string_view tex = text.substr(open + 1, close - open - 1);
    if (close == std::string_view::npos || !to_mathml(tex)) {
      open = close;
      continue;
    }
    passages.push_back({text.substr(0, open)});
    passages.push_back({tex, true});
    text.remove_prefix(close + 1);
    open = text.find('$');
  }
  passages.push_back({text});
  return passages;
}

std::optional<std::string> tex_command(std::string_view character) {
  for (const MathSymbols* symbols : {&kItalicSymbols, &kUprightSymbols, &kOperatorSymbols}) {
    const auto found = std::ranges::find(*symbols, character, &MathSymbols::value_type::second);
    if (found != symbols->end()) {
      return std::string(found->first);
    }
  }
  return std::nullopt;
}

}  // namespace stiefel::harness
