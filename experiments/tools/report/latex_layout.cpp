#include "tools/report/latex_layout.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "harness/maths.hpp"

namespace stiefel::report {
namespace {

constexpr double kLineEms = 32.5;
constexpr double kGapEms = 1.2;
constexpr double kPhraseEms = 12.0;

using LatexColumns = std::span<const LatexColumn>;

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

}  // namespace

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

}  // namespace stiefel::report
