#include "tools/report/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cctype>
#include <cmath>
#include <span>
#include <utility>

#include "harness/maths.hpp"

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

// Widths are in ems. The small line and gap are those of \footnotesize, in any size of article.
constexpr double kLineEms = 32.5;
constexpr double kGapEms = 1.2;
constexpr double kPhraseEms = 12.0;
constexpr double kSmallLineEms = 38.0;
constexpr double kSmallGapEms = 0.8;

struct LatexColumn {
  std::size_t index = 0;
  bool is_numeric = true;
  double natural = 0.0;  ///< on one line
  double least = 0.0;    ///< with every break that is allowed
  double width = 0.0;    ///< as it is set
};

struct Tabular {
  std::vector<LatexColumn> columns;
  std::vector<LatexColumn> prose;  ///< runs under each row
  bool is_small = true;
};

using LatexColumns = std::span<const LatexColumn>;

/// In Computer Modern, erring on the wide side.
double text_ems(std::string_view text) {
  double ems = 0.0;
  for (const char letter : text) {
    const auto is_in = [&](std::string_view set) {
      return set.find(letter) != std::string_view::npos;
    };
    const auto byte = static_cast<unsigned char>(letter);
    ems += (byte & 0xC0U) == 0x80U || is_in("${}") ? 0.0
           : is_in("iljft.,:;'!|[]() -")           ? 0.38
           : is_in("0123456789acegorsz/*")         ? 0.5
           : is_in("bdhknpquvxy")                  ? 0.56
           : byte >= 0xD0U && byte != 0xE2U        ? 1.45  // shown as a Unicode number
           : is_in("MW+=<>") || byte >= 0x80U      ? 1.05
                                                   : 0.84;
  }
  return ems;
}

/// Of the widest piece that a line cannot break.
double unbroken_ems(std::string_view text) {
  double widest = 0.0;
  for (const harness::Passage& passage : harness::split_formulas(text)) {
    for (const std::string& word : harness::split(passage.text, passage.is_formula ? "" : " ")) {
      // TeX breaks after a hyphen, but that is not for numbers.
      const bool is_whole = passage.is_formula || harness::parse_number(word);
      for (const std::string& piece : harness::split(word, is_whole ? "" : "-")) {
        widest = std::max(widest, text_ems(piece) + (piece == word ? 0.0 : text_ems("-")));
      }
    }
  }
  return widest;
}

std::vector<LatexColumn> measure_columns(const harness::Table& table) {
  std::vector<LatexColumn> columns;
  for (const std::string& heading : table.columns()) {
    LatexColumn column{columns.size(), true, text_ems(heading), unbroken_ems(heading)};
    for (const harness::Row& row : table.rows()) {
      const std::string& text = row[column.index].text;
      column.is_numeric =
          column.is_numeric && (text.empty() || text == "∞" || harness::parse_number(text));
      column.natural = std::max(column.natural, text_ems(text));
      // A phrase in a column as narrow as its longest word would take too many lines.
      column.least =
          std::max({column.least, unbroken_ems(text), std::min(text_ems(text), kPhraseEms) / 2});
    }
    column.width = column.natural;
    columns.push_back(column);
  }
  return columns;
}

double total_ems(LatexColumns columns, double LatexColumn::*measure, double gap = kSmallGapEms) {
  double total = -gap;
  for (const LatexColumn& column : columns) {
    total += column.*measure + gap;
  }
  return total;
}

bool fits_line(LatexColumns columns) {
  return total_ems(columns, &LatexColumn::least) <= kSmallLineEms;
}

/// Distributes the remaining width among the columns that are narrower than their natural width.
void share_the_line(std::vector<LatexColumn>& columns) {
  const double least = total_ems(columns, &LatexColumn::least);
  const double wanted = total_ems(columns, &LatexColumn::natural) - least;
  const double share = wanted > 0.0 ? std::clamp((kSmallLineEms - least) / wanted, 0.0, 1.0) : 1.0;
  for (LatexColumn& column : columns) {
    column.width = std::min(kSmallLineEms, std::lerp(column.least, column.natural, share));
  }
}

/// The leading columns that name the rows: at most three, ending in one of text, within half a
/// line.
LatexColumns naming_columns(LatexColumns columns) {
  std::size_t count = 1;
  for (std::size_t k = 1; k < std::min<std::size_t>(3, columns.size()); ++k) {
    if (!columns[k].is_numeric &&
        total_ems(columns.first(k + 1), &LatexColumn::least) < kSmallLineEms / 2) {
      count = k + 1;
    }
  }
  return columns.first(count);
}

/// A table that is too wide is set smaller, and its cells wrap. If that is not enough, prose moves
/// under its row, and then the columns are split over several tabulars, each of which repeats those
/// that name the rows.
std::vector<Tabular> fit_to_line(const harness::Table& table) {
  std::vector<LatexColumn> columns = measure_columns(table);
  if (total_ems(columns, &LatexColumn::natural, kGapEms) <= kLineEms) {
    return {{columns, {}, false}};
  }
  std::vector<LatexColumn> prose;
  while (columns.size() > 1) {
    const auto widest = std::ranges::max_element(columns, {}, &LatexColumn::natural);
    if (widest->natural < (fits_line(columns) ? kSmallLineEms : 2 * kPhraseEms)) {
      break;
    }
    prose.push_back(*widest);
    columns.erase(widest);
  }
  std::ranges::sort(prose, {}, &LatexColumn::index);
  const LatexColumns naming = naming_columns(columns);
  std::vector<Tabular> tabulars = {{{}, prose}};
  for (const LatexColumn& column : columns) {
    std::vector<LatexColumn>& last = tabulars.back().columns;
    last.push_back(column);
    if (!fits_line(last) && last.size() > naming.size() + 1) {
      last.pop_back();
      tabulars.push_back({{naming.begin(), naming.end()}});
      tabulars.back().columns.push_back(column);
    }
  }
  for (Tabular& tabular : tabulars) {
    share_the_line(tabular.columns);
  }
  return tabulars;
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
