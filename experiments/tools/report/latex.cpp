#include "tools/report/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cctype>
#include <cmath>
#include <utility>

#include "harness/maths.hpp"
#include "tools/report/latex_layout.hpp"

namespace stiefel::report {
namespace {

// clang-format off
/// What pdfLaTeX would misread or does not know, beyond the symbols of harness/maths.hpp.
constexpr std::pair<std::string_view, std::string_view> kLatexSpellings[] = {
    {"‖_F", "$\\|_F$"}, {"dist_E", "dist$_E$"}, {"⁻¹", "$^{-1}$"}, {"₂²", "$_2^2$"},
    {"₀", "$_0$"}, {"₁", "$_1$"}, {"₂", "$_2$"}, {"ₚ", "$_p$"}, {"²", "$^2$"}, {"³", "$^3$"},
    {"⁴", "$^4$"}, {"ᵀ", "$^\\top$"}, {"√", "$\\surd$"}, {"½", "$\\frac12$"},
    {"Ã", "$\\tilde A$"}, {"Ũ", "$\\tilde U$"}, {"“", "{``}"}, {"”", "{''}"},
    {"\\", "\\textbackslash{}"}, {"~", "\\textasciitilde{}"}, {"^", "\\textasciicircum{}"},
    {"&", "\\&"}, {"%", "\\%"}, {"$", "\\$"}, {"#", "\\#"}, {"_", "\\_"}, {"{", "\\{"}, {"}", "\\}"},
    {"<", "$<$"}, {">", "$>$"}, {"|", "$|$"}, {"[", "{[}"}, {"*", "{*}"}, {"--", "-{}-"}};
// clang-format on

constexpr std::string_view kCombiningTilde = "\u0303";

/// What pdfLaTeX sets as it stands, with its default fonts and no package.
constexpr std::string_view kPlainInLatex =
    "ÀÁÂÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěĞğŁłŃńŇňŐőŒœŘřŚśŞşŠšŰűŹźŻżŽž"
    "–—‘’…§°";

/// Stands before a table with any other character, such as a Cyrillic or Japanese letter.
constexpr const char* kUnknownCharacterMacro =
    "% Letters that pdfLaTeX lacks are shown by their Unicode numbers. If your fonts have them,\n"
    "% put \\newcommand{\\stiefelchar}[2]{#2} into the preamble.\n"
    "\\providecommand{\\stiefelchar}[2]{{\\tiny\\ttfamily#1}\\hskip1pt\\relax}%\n";

/// Removes the start of the text, and returns its spelling.
std::string take_latex(std::string_view& text) {
  for (const auto& [plain, spelling] : kLatexSpellings) {
    if (text.starts_with(plain)) {
      text.remove_prefix(plain.size());
      return std::string(spelling);
    }
  }
  const char* end = text.data();
  const auto code = boost::locale::utf::utf_traits<char>::decode(end, end + text.size());
  const std::string_view character(text.data(), end);
  text.remove_prefix(character.size());
  const auto command = character.size() > 1 ? harness::tex_command(character) : std::nullopt;
  const auto first = static_cast<unsigned char>(character.front());
  if (text.starts_with(kCombiningTilde) && (command || std::isalpha(first) != 0)) {
    text.remove_prefix(kCombiningTilde.size());
    return fmt::format("$\\tilde{{{}}}$", command.value_or(std::string(character)));
  }
  if (command) {
    return '$' + *command + '$';
  }
  if (character.size() == 1 || !boost::locale::utf::is_valid_codepoint(code)) {
    return std::isprint(first) != 0 ? std::string(character) : " ";
  }
  return kPlainInLatex.find(character) != std::string_view::npos
             ? std::string(character)
             : fmt::format("\\stiefelchar{{{:04X}}}{{{}}}", code, character);
}

std::string latex_text(std::string_view text) {
  std::string latex;
  for (harness::Passage passage : harness::split_formulas(text)) {
    if (passage.is_formula) {
      latex += fmt::format("${}$", std::exchange(passage.text, ""));
    }
    while (!passage.text.empty()) {
      latex += take_latex(passage.text);
    }
  }
  return latex;
}

/// The row's LaTeX, and roughly its number of lines.
std::pair<std::string, double> latex_row(const harness::Row& row, const Tabular& tabular,
                                         bool is_heading) {
  std::vector<std::string> cells;
  double lines = 1.0;
  for (const LatexColumn& column : tabular.columns) {
    const std::string& text = row[column.index].text;
    cells.push_back(latex_text(text));
    if (text_ems(text) > column.width) {
      lines = std::max(lines, std::ceil(1.2 * text_ems(text) / column.width));
      cells.back() =
          fmt::format("\\parbox[{}]{{{:.2f}em}}{{\\ragged{} {}\\strut}}", is_heading ? 'b' : 't',
                      column.width, column.is_numeric ? "left" : "right", cells.back());
    }
  }
  std::string latex = harness::join(cells, " & ") + " \\\\\n";
  for (const LatexColumn& column : tabular.prose) {
    if (const std::string& text = row[column.index].text; !is_heading && !text.empty()) {
      lines += std::ceil(1.1 * text_ems(text) / kSmallLineEms) + 0.3;
      latex += fmt::format(
          "\\multicolumn{{{}}}{{@{{\\quad}}l@{{}}}}{{\\parbox[t]{{{}em}}{{\\raggedright "
          "{}\\strut}}}} \\\\ \\addlinespace[2pt]\n",
          cells.size(), kSmallLineEms - 1, latex_text(text));
    }
  }
  return {latex, lines};
}

std::string latex_tabular(const harness::Table& table, const Tabular& tabular) {
  constexpr double kLinesOnAPage = 34.0;
  std::string alignment;
  for (const LatexColumn& column : tabular.columns) {
    alignment += column.is_numeric ? 'r' : 'l';
  }
  const std::string head = fmt::format(
      "\\noindent{{{}\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n{}\\midrule\n",
      tabular.is_small
          ? fmt::format("\\footnotesize\\setlength{{\\tabcolsep}}{{{}em}}", kSmallGapEms / 2)
          : "",
      alignment, latex_row({table.columns().begin(), table.columns().end()}, tabular, true).first);
  const std::string foot = "\\bottomrule\n\\end{tabular}}\n";
  std::string latex = head;
  double lines = 0.0;
  for (const harness::Row& row : table.rows()) {
    const auto [text, more] = latex_row(row, tabular, false);
    if (lines > 0.0 && lines + more > kLinesOnAPage) {
      latex += fmt::format("{}\n\\medskip\n{}", foot, head);
      lines = 0.0;
    }
    latex += text;
    lines += more;
  }
  return latex + foot;
}

}  // namespace

std::string to_latex(const harness::Table& table, const std::string& caption) {
  std::vector<std::string> parts;
  for (const Tabular& tabular : fit_to_line(table)) {
    parts.push_back(latex_tabular(table, tabular));
  }
  const std::string body = harness::join(parts, "\n\\medskip\n");
  return fmt::format("% Needs \\usepackage{{booktabs}}. {}\n{}{}", latex_text(caption),
                     body.find("\\stiefelchar") == std::string::npos ? "" : kUnknownCharacterMacro,
                     body);
}

}  // namespace stiefel::report
