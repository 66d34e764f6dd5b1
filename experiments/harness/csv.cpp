#include "harness/csv.hpp"

#include <csv.h>
#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <functional>
#include <memory>
#include <set>
#include <vector>

#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/memory.hpp"

namespace stiefel::harness {
namespace {

constexpr std::size_t kLargestCsv = 2000 * kMegabyte;
constexpr std::size_t kLongestRecord = kMegabyte;

using Fields = std::vector<std::string>;

/// The separator that Excel's first line declares, which is then blanked out. Otherwise the first
/// that the header holds outside quotes, trying the least ambiguous first.
char take_delimiter(std::string& text) {
  constexpr std::string_view kDeclaration = "sep=";
  const std::size_t start = std::min(text.find_first_not_of(" \t\r\n"), text.size());
  const std::size_t length = std::min(text.find_first_of("\r\n", start), text.size()) - start;
  const std::string line = text.substr(start, std::min(length, kLongestRecord));
  if (const std::size_t at = line.starts_with('"') ? 1 : 0;
      length == 2 * at + kDeclaration.size() + 1 && lower_case(line).find(kDeclaration) == at) {
    text.replace(start, length, length, ' ');
    return line[at + kDeclaration.size()];
  }
  for (const char delimiter : {';', ',', '\t'}) {
    bool is_quoted = false;
    if (std::ranges::any_of(line, [&](char letter) {
          is_quoted = is_quoted != (letter == '"');
          return !is_quoted && letter == delimiter;
        })) {
      return delimiter;
    }
  }
  return ',';
}

/// Hands each record to `take`, with the line on which it starts. libcsv is fed one line at a time,
/// so that the lines can be counted.
void parse_records(std::string_view text, char delimiter, const std::string& source,
                   const std::function<void(Fields&, std::size_t line)>& take) {
  struct Record {
    Fields fields;
    bool is_complete = false;
    std::size_t first_line = 1;
    std::size_t bytes = 0;
  } record;
  const auto add_field = [](void* data, std::size_t size, void* to) {
    static_cast<Record*>(to)->fields.emplace_back(std::string_view(static_cast<char*>(data), size));
  };
  const auto end_record = [](int /*terminator*/, void* to) {
    static_cast<Record*>(to)->is_complete = true;
  };
  const auto require = [&](bool is_sound, std::size_t line, const char* fault) {
    if (!is_sound) {
      throw UsageError(fmt::format("{}:{}: {}", source, line, fault));
    }
  };
  csv_parser parser{};
  csv_init(&parser, CSV_STRICT | CSV_REPALL_NL);
  const std::unique_ptr<csv_parser, decltype(&csv_free)> owner(&parser, csv_free);
  csv_set_delim(&parser, delimiter);
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t length = std::min(text.find_first_of("\r\n"), text.size());
    require((record.bytes += length + 1) <= kLongestRecord, record.first_line,
            "the row is longer than the limit of 1 MB");
    const std::string line = std::string(text.substr(0, length)) + '\n';
    text.remove_prefix(text.substr(length).starts_with("\r\n") ? length + 2
                                                               : std::min(length + 1, text.size()));
    require(line.find('\0') == std::string::npos, number, "this is binary data, not text");
    require(
        csv_parse(&parser, line.data(), line.size(), add_field, end_record, &record) == line.size(),
        number, "a quote stands inside a field");
    if (record.is_complete) {
      take(record.fields, record.first_line);
      record = {.first_line = number + 1};
    }
  }
  require(record.bytes == 0, record.first_line, "the quote is never closed");
}

Fields checked_header(Fields names, const std::string& place) {
  while (names.back().empty()) {
    names.pop_back();  // Spreadsheets pad rows with empty cells.
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second) {
      throw UsageError(fmt::format("{}: the column '{}' stands twice", place, excerpt(name)));
    }
  }
  return names;
}

/// Undoes what to_csv and a spreadsheet do to a text.
void restore_field(std::string& field, char delimiter) {
  if (field.starts_with('\'') && is_formula(field)) {
    field.erase(0, 1);
  } else if (delimiter != ',' && field.find(',') != std::string::npos) {
    const std::string pointed = boost::replace_first_copy(field, ",", ".");
    field = parse_number(pointed) ? pointed : field;
  }
}

}  // namespace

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
    std::string quoted(csv_write(nullptr, 0, text.data(), text.size()), '\0');
    csv_write(quoted.data(), quoted.size(), text.data(), text.size());
    record += quoted;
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

Table read_csv(const std::filesystem::path& file) {
  const std::string source = file.string();
  std::string text = read_text_file(file, kLargestCsv);
  const char delimiter = take_delimiter(text);
  if (text.size() > 10 * kMegabyte) {
    const auto cells = std::ranges::count_if(
        text, [&](char letter) { return letter == delimiter || letter == '\n' || letter == '\r'; });
    require_memory(static_cast<double>(text.size() + sizeof(Cell) * cells), "reading " + source);
  }
  Table table;
  const auto is_empty = [](const std::string& field) { return field.empty(); };
  parse_records(text, delimiter, source, [&](Fields& fields, std::size_t line) {
    if (std::ranges::all_of(fields, is_empty)) {
      return;
    }
    for (std::string& field : fields) {
      restore_field(field, delimiter);
    }
    const auto width = std::ssize(table.columns());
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
    table.add_row(Row(fields.begin(), fields.begin() + width), line);
  });
  if (table.columns().empty()) {
    throw UsageError(source + ": the file is empty, but needs a header row");
  }
  return table;
}

}  // namespace stiefel::harness
