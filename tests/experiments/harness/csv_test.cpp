#include <gmock/gmock.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>
#include <span>

#include "harness/csv.hpp"
#include "harness/errors.hpp"
#include "support/sandbox.hpp"

namespace stiefel::harness {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Table table_from(const std::string& text) {
  const testing::Sandbox sandbox;
  sandbox.write("data.csv", text);
  return sandbox.table("data.csv");
}

TEST(Csv, NumbersRoundTrip) {
  std::mt19937_64 bits(1);
  for (int i = 0; i < 2000; ++i) {
    const auto value = std::bit_cast<double>(bits());
    if (std::isfinite(value)) {
      EXPECT_EQ(std::strtod(format_number(value).c_str(), nullptr), value);
      EXPECT_EQ(parse_number(format_number(value)), value);
    }
  }
  EXPECT_EQ(format_number(0.1), "0.1");
}

TEST(Csv, IsWrittenAsRfc4180AndReadBack) {
  Table table({"a", "b", "c", "d"});
  table.add_row({"x,\"y\"\nz", std::nullopt, 3, " padded "});
  const std::string text = "a,b,c,d\n\"x,\"\"y\"\"\nz\",,3,\" padded \"\n";
  EXPECT_EQ(to_csv(table), text);
  EXPECT_EQ(to_csv(table_from(text)), text);
  EXPECT_EQ(table_from(text).optional_number(0, "b"), std::nullopt);
}

TEST(Csv, AnyTextComesBackAsItWasWritten) {
  constexpr std::string_view kLetters = "\"\"\",,;\t \\n\n='-1";
  std::mt19937 random(2);
  Table written({"first", "a", "b"});
  for (int trial = 0; trial < 5000; ++trial) {
    Row row{"first", "", ""};
    for (Cell& cell : std::span(row).last(2)) {
      std::generate_n(std::back_inserter(cell.text), random() % 7,
                      [&] { return kLetters[random() % kLetters.size()]; });
    }
    written.add_row(row);
  }
  const Table read = table_from(to_csv(written));
  ASSERT_EQ(read.size(), written.size());
  for (std::size_t row = 0; row < read.size(); ++row) {
    ASSERT_EQ(read.text(row, "a"), written.text(row, "a"));
    ASSERT_EQ(read.text(row, "b"), written.text(row, "b"));
  }
}

TEST(Csv, AFormulaStaysTextInASpreadsheet) {
  EXPECT_EQ(to_csv(Row{"=1+1", "@SUM(A1)", "+x", "-1+2", -1.5, -HUGE_VAL}),
            "'=1+1,'@SUM(A1),'+x,'-1+2,-1.5,-inf\n");
}

TEST(Csv, SpreadsheetsDoNotChangeTheValues) {
  for (const char* text : {"\xEF\xBB\xBFname,x\r\n\"a,b\",1.5\r\n", "x;name\n1,5;a,b\n",
                           "x\tname\r1,5\ta,b\r", "\n\"name\", \"x\",,\n\n\"a,b\", 1.5 ,,\n,,,\n",
                           "name,x\n\"a,b\",1.5E+00", "sep=|\nname|x\na,b|1,5\n"}) {
    const Table table = table_from(text);
    ASSERT_EQ(table.size(), 1) << text;
    EXPECT_EQ(table.text(0, "name"), "a,b") << text;
    EXPECT_EQ(table.number(0, "x"), 1.5) << text;
  }
}

TEST(Csv, DamageIsRefusedWithItsPlace) {
  using namespace std::string_literals;
  const std::vector<std::pair<std::string, const char*>> cases = {
      {"", "empty"},
      {"a,a\n", "data.csv:1: the column 'a' stands twice"},
      {"a,b\n\"1\n\",2\n\n3\n", "data.csv:5: the row has 1 fields"},
      {"a,b\n1,2,3\n", "data.csv:2: the row has 3 fields"},
      {"a,b\n1,\"2\n", "data.csv:2: the quote is never closed"},
      {"a,b\n1,2\"3\n", "data.csv:2: a quote stands inside"},
      {"a,b\n1,\0\n"s, "data.csv:2: this is binary data"},
      {"a,b\n\n1,two\n", "data.csv:3: 'two' in the column 'b' is not a number"},
      {"a,b\n1," + std::string(2000000, '1'), "data.csv:2: the row is longer than the limit"},
      {"a,c\n1,2\n", "no column 'b'"}};
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { table_from(entry.first).number(0, "b"); },
                ThrowsMessage<UsageError>(HasSubstr(entry.second)));
  }
}

}  // namespace
}  // namespace stiefel::harness
