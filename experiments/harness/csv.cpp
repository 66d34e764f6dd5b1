#include "harness/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iomanip>
#include <istream>
#include <set>
#include <sstream>

#include "harness/csv_parser.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"

namespace stiefel::harness {
namespace {

/// The next line with its ending turned into a line feed; false at the end of the input.
bool next_csv_line(std::streambuf& input, std::string& line) {
  line.clear();
  int byte = input.sbumpc();
  if (byte == EOF) {
    return false;
  }
  for (; byte != EOF && byte != '\n' && byte != '\r'; byte = input.sbumpc()) {
    line.push_back(static_cast<char>(byte));
    if (byte == 0) {
      return true;  // Binary data may have no line ending at all.
    }
  }
  if (byte == '\r' && input.sgetc() == '\n') {
    input.sbumpc();
  }
  line.push_back('\n');
  return true;
}

bool is_blank_or_comment(std::string_view line, const std::string& comment_marks) {
  line = trim(line);
  return line.empty() ||
         (comment_marks.find(line.front()) != std::string::npos && !starts_with_cell_error(line));
}

/// The first delimiter that the header holds outside quotes, trying the least ambiguous first.
char header_delimiter(const std::string& text, const std::string& comment_marks) {
  std::stringbuf input(text);
  std::string line;
  while (next_csv_line(input, line) && is_blank_or_comment(line, comment_marks)) {
  }
  std::string unquoted;
  bool in_quotes = false;
  for (const char letter : line) {
    in_quotes = in_quotes != (letter == '"');
    unquoted += in_quotes ? ' ' : letter;
  }
  for (const char delimiter : {';', ',', '\t'}) {
    if (unquoted.find(delimiter) != std::string::npos) {
      return delimiter;
    }
  }
  return ',';
}

/// Empties the lines before `end`, so that the others keep their numbers.
void blank_out_before(std::string& text, std::size_t end) {
  std::replace_if(
      text.begin(), text.begin() + static_cast<std::ptrdiff_t>(end),
      [](char letter) { return letter != '\n' && letter != '\r'; }, ' ');
}

std::optional<char> take_declared_delimiter(std::string& text) {
  const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
  const std::size_t start = text.starts_with('"') ? 1 : 0;
  constexpr std::string_view kDeclaration = "sep=";
  if (end <= start + kDeclaration.size() ||
      lower_case(text.substr(start, kDeclaration.size())) != kDeclaration) {
    return std::nullopt;
  }
  const char delimiter = text[start + kDeclaration.size()];
  blank_out_before(text, end);
  return delimiter;
}

void skip_titles(std::string& text, const std::string& comment_marks, std::string_view column,
                 const std::string& delimiters) {
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view line = std::string_view(text).substr(start, end - start);
    if (!is_blank_or_comment(line, comment_marks) &&
        std::ranges::any_of(split(line, delimiters + '"'), [&](const std::string& field) {
          return lower_case(trim(field)) == column;
        })) {
      blank_out_before(text, start);
      return;
    }
    start = end + 1;
  }
}

std::vector<std::string> checked_header(std::vector<std::string> names, const std::string& place) {
  while (names.back().empty()) {
    names.pop_back();  // Spreadsheets pad rows with empty cells.
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second) {
      throw UsageError(fmt::format("{}: the column '{}' stands twice", place, name));
    }
  }
  return names;
}

}  // namespace

bool starts_with_cell_error(std::string_view text) {
  return std::ranges::any_of(std::array{"#N/A", "#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#NAME?"},
                             [&](const char* error) { return text.starts_with(error); });
}

bool is_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@").find(text[first]) != std::string_view::npos &&
         text.size() > first + 1 && !parse_number(text.substr(first));
}

std::string to_csv(const Row& row) {
  std::string record;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const std::string text = (is_formula(row[i].text) ? "'" : "") + row[i].text;
    record += i == 0 ? "" : ",";
    if (text.find_first_of(",\"\r\n") == std::string::npos && trim(text) == text) {
      record += text;
      continue;
    }
    std::ostringstream quoted;
    quoted << std::quoted(text, '"', '"');
    record += quoted.str();
  }
  return record + '\n';
}

std::string to_csv(const Table& table) {
  std::string text = to_csv(Row(table.columns().begin(), table.columns().end()));
  for (const Row& row : table.rows()) {
    text += to_csv(row);
  }
  return text;
}

void read_csv_rows(std::istream& input, const std::string& source, const CsvDialect& dialect,
                   const CsvRowHandler& handler) {
  RecordParser parser(dialect.delimiter);
  std::string line;
  std::size_t start = 0;
  for (std::size_t number = 1; next_csv_line(*input.rdbuf(), line); ++number) {
    if (number == 1 && line.starts_with("\xEF\xBB\xBF")) {
      line.erase(0, 3);
    }
    if (line.ends_with('\0')) {
      throw UsageError(fmt::format("{}:{}: this is binary data, not text", source, number));
    }
    if (parser.between_records()) {
      if (is_blank_or_comment(line, dialect.comment_marks)) {
        continue;
      }
      start = number;
    }
    if (!parser.feed(line)) {
      throw UsageError(fmt::format("{}:{}: a quote stands inside a field", source, number));
    }
    if (parser.between_records()) {
      handler(parser.fields(), start);
    }
  }
  if (!parser.between_records()) {
    throw UsageError(fmt::format("{}:{}: the quote is never closed", source, start));
  }
}

Table read_csv(const std::filesystem::path& file, const std::string& comment_marks,
               std::string_view header_column) {
  const std::string source = file.string();
  std::string text = read_text_file(file);
  const std::optional<char> declared = take_declared_delimiter(text);
  if (!header_column.empty()) {
    skip_titles(text, comment_marks, header_column, declared ? std::string{*declared} : ",;\t");
  }
  const CsvDialect dialect{declared.value_or(header_delimiter(text, comment_marks)), comment_marks};
  std::istringstream input(std::move(text));
  Table table;
  std::string first_point;
  std::string first_comma;
  const auto is_empty = [](const std::string& field) { return field.empty(); };
  read_csv_rows(input, source, dialect, [&](const auto& fields, std::size_t line) {
    if (std::all_of(fields.begin(), fields.end(), is_empty)) {
      return;
    }
    const auto width = static_cast<std::ptrdiff_t>(table.columns().size());
    if (width == 0) {
      table = Table(checked_header(fields, fmt::format("{}:{}", source, line)), source);
      return;
    }
    if (std::ssize(fields) < width ||
        !std::all_of(fields.begin() + width, fields.end(), is_empty)) {
      throw UsageError(fmt::format(
          "{}:{}: the row has {} fields, but the header has {} (the header is the first row)",
          source, line, fields.size(), width));
    }
    Row row(fields.begin(), fields.begin() + width);
    for (Cell& cell : row) {
      if (cell.text.starts_with('\'') && is_formula(cell.text)) {
        cell.text.erase(0, 1);
      }
      const std::size_t mark = cell.text.find_first_of(".,");
      if (dialect.delimiter == ',' || mark == std::string::npos || !parse_number(cell.text, true)) {
        continue;
      }
      if (std::string& first = cell.text[mark] == '.' ? first_point : first_comma; first.empty()) {
        first = fmt::format("{}:{}: {} is '{}'", source, line, table.columns()[&cell - row.data()],
                            cell.text);
      }
      cell.text[mark] = '.';
    }
    table.add_row(std::move(row), line);
  });
  if (table.columns().empty()) {
    throw UsageError(source + ": the file is empty, but needs a header row");
  }
  // Beside 0,5 a typed 1.250 may well mean 1250.
  if (!header_column.empty() && !first_point.empty() && !first_comma.empty()) {
    throw UsageError(fmt::format("{}, but {}; use one decimal mark, and none between thousands",
                                 first_point, first_comma));
  }
  return table;
}

}  // namespace stiefel::harness
