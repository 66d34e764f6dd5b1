#include "harness/maths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace stiefel::harness {
namespace {

/// Decides the space around a symbol.
enum class Role { name, function, sign, relation, opening, tight, separator };

struct MathSymbol {
  std::string_view tex;
  std::string_view shown;
  Role role;
};

// clang-format off
constexpr MathSymbol kMathSymbols[] = {
    {"\\alpha", "α", Role::name}, {"\\beta", "β", Role::name}, {"\\gamma", "γ", Role::name},
    {"\\delta", "δ", Role::name}, {"\\varepsilon", "ε", Role::name}, {"\\eta", "η", Role::name},
    {"\\theta", "θ", Role::name}, {"\\kappa", "κ", Role::name}, {"\\lambda", "λ", Role::name},
    {"\\mu", "μ", Role::name}, {"\\xi", "ξ", Role::name}, {"\\pi", "π", Role::name},
    {"\\rho", "ρ", Role::name}, {"\\sigma", "σ", Role::name}, {"\\tau", "τ", Role::name},
    {"\\varphi", "φ", Role::name}, {"\\psi", "ψ", Role::name}, {"\\omega", "ω", Role::name},
    {"\\Delta", "Δ", Role::tight}, {"\\Phi", "Φ", Role::tight}, {"\\Omega", "Ω", Role::tight},
    {"\\Sigma", "Σ", Role::tight}, {"\\infty", "∞", Role::tight}, {"\\top", "⊤", Role::tight},
    {"\\perp", "⊥", Role::tight}, {"\\|", "‖", Role::tight}, {"|", "|", Role::tight},
    {"/", "/", Role::tight}, {"'", "′", Role::tight}, {")", ")", Role::tight},
    {"]", "]", Role::tight}, {"(", "(", Role::opening}, {"[", "[", Role::opening},
    {",", ",", Role::separator}, {";", ";", Role::separator},
    {"+", "+", Role::sign}, {"-", "−", Role::sign}, {"\\pm", "±", Role::sign},
    {"\\cdot", "·", Role::sign}, {"\\times", "×", Role::sign},
    {"=", "=", Role::relation}, {"<", "&lt;", Role::relation}, {">", "&gt;", Role::relation},
    {"\\le", "≤", Role::relation}, {"\\ge", "≥", Role::relation}, {"\\ne", "≠", Role::relation},
    {"\\approx", "≈", Role::relation}, {"\\to", "→", Role::relation},
    {"\\sin", "sin", Role::function}, {"\\cos", "cos", Role::function},
    {"\\tan", "tan", Role::function}, {"\\sec", "sec", Role::function},
    {"\\cot", "cot", Role::function},
    {"\\arcsin", "arcsin", Role::function}, {"\\exp", "exp", Role::function},
    {"\\log", "log", Role::function}, {"\\det", "det", Role::function},
    {"\\min", "min", Role::function}, {"\\max", "max", Role::function}};
// clang-format on

struct OutsideSubset {};

bool is_ascii_letter(char letter) { return letter > 0 && std::isalpha(letter) != 0; }
bool is_ascii_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Recursive descent. Only letters, digits and listed symbols reach the output.
class FormulaReader {
 public:
  explicit FormulaReader(std::string_view tex) : rest_(tex) {}

  std::string whole() {
    std::string row = sequence();
    if (!rest_.empty()) {
      throw OutsideSubset();
    }
    return row;
  }

 private:
  char peek() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
    return rest_.empty() ? '\0' : rest_.front();
  }

  bool take(char wanted) {
    const bool found = peek() == wanted;
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }

  std::string_view take_while(bool (*wanted)(char), std::size_t skipped = 0) {
    const auto end = std::find_if_not(rest_.begin() + skipped, rest_.end(), wanted);
    const std::string_view taken(rest_.begin(), end);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string sequence() {
    std::string row;
    last_ = Role::opening;
    while (peek() != '\0' && peek() != '}') {
      std::string base = atom();
      const Role role = last_;
      const std::string below = take('_') ? argument() : "";
      const std::string above = take('^') ? argument() : "";
      if (!below.empty() || !above.empty()) {
        const char* tag = below.empty() ? "msup" : above.empty() ? "msub" : "msubsup";
        base = fmt::format("<{0}>{1}{2}{3}</{0}>", tag, base, below, above);
      }
      row += base;
      last_ = role;
    }
    return "<mrow>" + row + "</mrow>";
  }

  /// As in TeX, only one digit unless there are braces.
  std::string argument() {
    const char digit = peek();
    return is_ascii_digit(digit) && take(digit) ? fmt::format("<mn>{}</mn>", digit) : atom();
  }

  std::string atom() {
    const char first = peek();
    if (first == '\\' || (first != '{' && !is_ascii_letter(first) && !is_ascii_digit(first))) {
      return command();
    }
    std::string element;
    if (is_ascii_digit(first)) {
      element = fmt::format("<mn>{}</mn>",
                            take_while([](char c) { return is_ascii_digit(c) || c == '.'; }));
    } else if (take('{')) {
      element = sequence();
      if (!take('}')) {
        throw OutsideSubset();
      }
    } else if (take(first)) {
      element = fmt::format("<mi>{}</mi>", first);
    }
    last_ = Role::name;
    return element;
  }

  std::string command() {
    std::string_view name = rest_.substr(0, rest_.starts_with('\\') ? 2 : 1);
    if (name.size() == 2 && is_ascii_letter(name[1])) {
      name = take_while(is_ascii_letter, 1);
    } else {
      rest_.remove_prefix(name.size());
    }
    if (const auto* found = std::ranges::find(kMathSymbols, name, &MathSymbol::tex);
        found != std::end(kMathSymbols)) {
      return symbol(*found);
    }
    std::string element = construction(name);
    last_ = Role::name;
    return element;
  }

  std::string construction(std::string_view name) {
    if (name == "\\frac") {
      const std::string above = argument();
      return "<mfrac>" + above + argument() + "</mfrac>";
    }
    if (name == "\\sqrt" && peek() != '[') {
      return "<msqrt>" + argument() + "</msqrt>";
    }
    if (name == "\\tilde") {
      return R"(<mover accent="true">)" + argument() + R"(<mo stretchy="false">˜</mo></mover>)";
    }
    if (name == "\\,") {
      return R"(<mspace width="0.17em"></mspace>)";
    }
    if (name == "\\mathrm" && take('{')) {
      const std::string_view word = take_while(is_ascii_letter);
      if (take('}')) {
        return fmt::format(R"(<mi mathvariant="normal">{}</mi>)", word);
      }
    }
    throw OutsideSubset();
  }

  std::string symbol(const MathSymbol& found) {
    constexpr double kThin = 0.17;  // em, as TeX has them
    constexpr double kMedium = 0.22;
    constexpr double kThick = 0.28;
    const bool follows_value = last_ == Role::name || last_ == Role::tight;
    last_ = found.role;
    double before = 0.0;
    double after = 0.0;
    if (found.role == Role::name) {
      return fmt::format("<mi>{}</mi>", found.shown);
    }
    if (found.role == Role::relation) {
      before = after = kThick;
    } else if (found.role == Role::sign && follows_value) {
      before = after = kMedium;
    } else if (found.role == Role::separator) {
      after = kThin;
    } else if (found.role == Role::function) {
      before = follows_value ? kThin : 0.0;
      after = peek() == '(' ? 0.0 : kThin;
    }
    return fmt::format(R"(<mo stretchy="false" lspace="{}em" rspace="{}em">{}</mo>)", before, after,
                       found.shown);
  }

  std::string_view rest_;
  Role last_ = Role::opening;
};

}  // namespace

std::optional<std::string> to_mathml(std::string_view tex) {
  constexpr std::size_t kLongestFormula = 400;  // which also bounds the depth of the recursion
  if (tex.empty() || tex.size() > kLongestFormula) {
    return std::nullopt;
  }
  try {
    return "<math>" + FormulaReader(tex).whole() + "</math>";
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
  const auto* found = std::ranges::find(kMathSymbols, character, &MathSymbol::shown);
  return found == std::end(kMathSymbols) ? std::nullopt : std::optional(std::string(found->tex));
}

}  // namespace stiefel::harness
