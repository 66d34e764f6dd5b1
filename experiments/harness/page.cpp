#include "harness/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cctype>
#include <utility>

#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/mapped.hpp"
#include "harness/maths.hpp"

namespace stiefel::harness {
namespace {

constexpr const char* kGeneratorTag = R"(<meta name="generator" content="stiefel">)";

constexpr const char* kPageStyle = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 82rem; margin: 0 auto; padding: 1rem; overflow-wrap: break-word; }
h1 { line-height: 1.2; font-size: clamp(1.4rem, 3vw, 1.9rem); margin: 0.4rem 0; }
p, figcaption { max-width: 58rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
a { color: #005a8f; }
figure { margin: 1.5rem 0; break-inside: avoid; }
img { display: block; max-width: 100%; height: auto; margin: 0 auto 0.5rem; }
figcaption, .caption, .links { font-size: 0.9rem; color: #444; }
.caption { margin: 1.2rem 0 0.3rem; }
.scroll { overflow-x: auto; margin-bottom: 1.2rem; }
table { border-collapse: collapse; font-size: 0.875rem; }
th, td { padding: 0.25rem 0.6rem; text-align: left; vertical-align: top; white-space: nowrap;
         border-bottom: 1px solid #e2e2e2; }
th { border-bottom: 1px solid #555; white-space: normal; vertical-align: bottom; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.prose { white-space: normal; min-width: 11rem; }
.long { white-space: normal; min-width: min(18rem, 55vw); }
.good { background: #e3f3ec; }
.notable { background: #fdf0d0; }
.bad { background: #fadbd2; font-weight: 600; }
details { border-top: 1px solid #ccc; }
summary { cursor: pointer; padding: 0.5rem 0; }
summary h2 { display: inline; border: 0; font-size: 1.15rem; }
.row { display: flex; flex-wrap: wrap; column-gap: 2rem; }
.row > * { flex: 1 1 20rem; min-width: 0; margin: 0.4rem 0 0.8rem; }
.row > figure { flex-basis: 30rem; }
figcaption { margin: 0 auto; }
.glued { white-space: nowrap; }
math { font-size: 1.08em;
       font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; }
p.good, p.notable, p.bad { padding: 0.6rem 0.8rem; }
)";

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) == std::string_view::npos) {
      escaped += letter;
    } else {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    }
  }
  return escaped;
}

/// Names in CSVs spell a subscript as in ‖X‖_F and dist_E.
std::string with_subscripts(std::string html) {
  for (const std::string_view name : {"‖_F", "dist_E", "dist_C"}) {
    boost::replace_all(html, name,
                       fmt::format("{}<span hidden>_</span><sub>{}</sub>",
                                   name.substr(0, name.size() - 2), name.back()));
  }
  return html;
}

/// Percent-encoded, so that a path can be neither a scheme nor a query.
std::string html_link(std::string_view path, std::string_view text) {
  std::string url;
  for (const char letter : path) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain =
        std::isalnum(byte) != 0 || std::string_view("/._-").find(letter) != std::string_view::npos;
    url += plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return fmt::format(R"(<a href="{}">{}</a>)", url, escape_html(text));
}

std::string base64(const std::string& bytes) {
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::string text(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()));
  return text.append((4 - text.size() % 4) % 4, '=');
}

const char* tone_class(CellStyle::Tone tone) {
  constexpr std::array kClasses = {"", "good", "notable", "bad"};
  return kClasses.at(static_cast<std::size_t>(tone));
}

/// Numbers are set flush right, and only long text wraps.
const char* column_class(const Table& table, std::size_t column) {
  constexpr std::size_t kPhrase = 32;
  constexpr std::size_t kSentences = 140;
  bool numeric = true;
  std::size_t longest = 0;
  for (const Row& row : table.rows()) {
    const std::string& text = row[column].text;
    longest = std::max(longest, text.size());
    numeric = numeric && (text.empty() || parse_number(text));
  }
  if (longest > kPhrase) {
    return longest > kSentences ? "long" : "prose";
  }
  return numeric ? "number" : "";
}

std::string html_element(std::string_view tag, std::string_view classes, std::string_view inner) {
  classes = trim(classes);
  return classes.empty() ? fmt::format("<{0}>{1}</{0}>", tag, inner)
                         : fmt::format(R"(<{0} class="{1}">{2}</{0}>)", tag, classes, inner);
}

}  // namespace

Page::Page(std::string title, Formulas formulas) : title_(std::move(title)), formulas_(formulas) {}

std::string Page::inline_html(std::string_view text) const {
  if (formulas_ == Formulas::as_text) {
    return escape_html(text);
  }
  std::string html;
  std::string formula;
  for (const Passage& passage : split_formulas(text)) {
    if (passage.is_formula) {
      formula = to_mathml(passage.text).value_or("");
      continue;
    }
    // A browser would break the line between a formula and its comma.
    const std::size_t glued = !formula.empty() && passage.text.find_first_of(",.:;") == 0 ? 1 : 0;
    html += glued == 0 ? formula : html_element("span", "glued", formula + passage.text.front());
    html += with_subscripts(escape_html(passage.text.substr(glued)));
  }
  return html;
}

void Page::fold(const std::string& heading, bool is_open) {
  body_ +=
      fmt::format("{}<details{}><summary><h2>{}</h2></summary>\n", in_fold_ ? "</details>\n" : "",
                  is_open ? " open" : "", escape_html(heading));
  in_fold_ = true;
}

void Page::side_by_side(const std::function<void()>& add) {
  body_ += "<div class=\"row\">\n";
  add();
  body_ += "</div>\n";
}

void Page::statement(const std::string& lead, const std::string& text) {
  body_ += fmt::format("<p><b>{}</b> {}</p>\n", escape_html(lead), inline_html(text));
}

void Page::heading(const std::string& text, int level) {
  body_ += html_element(fmt::format("h{}", level), "", escape_html(text)) + '\n';
}

void Page::paragraph(const std::string& text, CellStyle::Tone tone) {
  body_ += html_element("p", tone_class(tone), inline_html(text)) + '\n';
}

void Page::links(const std::string& label, const std::vector<std::string>& paths) {
  const auto anchors = mapped(paths, [](const std::string& path) {
    return html_link(path, path.substr(path.rfind('/') + 1));
  });
  body_ += html_element("p", "links", escape_html(label) + ' ' + join(anchors, ", ")) + '\n';
}

void Page::table(const Table& table, const std::string& caption, const CellStyler& styler) {
  if (!caption.empty()) {
    body_ += html_element("p", "caption", inline_html(caption)) + '\n';
  }
  const std::vector<std::string>& columns = table.columns();
  std::vector<std::string> classes;
  body_ += R"(<div class="scroll" tabindex="0"><table><thead><tr>)";
  for (std::size_t column = 0; column < columns.size(); ++column) {
    classes.emplace_back(column_class(table, column));
    body_ += html_element("th", classes.back(), inline_html(columns[column]));
  }
  body_ += "</tr></thead><tbody>\n";
  for (std::size_t row = 0; row < table.size(); ++row) {
    body_ += "<tr>";
    for (std::size_t column = 0; column < columns.size(); ++column) {
      const std::string& text = table.rows()[row][column].text;
      const CellStyle style = styler ? styler(row, columns[column]) : CellStyle{};
      body_ += html_element("td", classes[column] + ' ' + tone_class(style.tone),
                            style.link.empty() ? inline_html(text) : html_link(style.link, text));
    }
    body_ += "</tr>\n";
  }
  body_ += "</tbody></table></div>\n";
}

void Page::figure(const Figure& figure, const Drawing& drawing, const Drawing* narrow) {
  const std::string stem = "figures/" + figure.name;
  const std::string files =
      figure.name.empty()
          ? ""
          : fmt::format(" ({}, {}, {})", html_link(stem + ".png", "PNG"),
                        html_link(stem + ".svg", "SVG"), html_link(stem + ".pdf", "PDF"));
  const auto picture = [](const char* attribute, const Drawing& shown) {
    constexpr double kPixelsPerInch = 112.0;
    return fmt::format(R"(width="{:.0f}" height="{:.0f}" {}="data:image/png;base64,{}")",
                       shown.width * kPixelsPerInch, shown.height * kPixelsPerInch, attribute,
                       base64(shown.png));
  };
  body_ += fmt::format(
      "<figure><picture>{0}<img alt=\"{1}\" {2}></picture>\n"
      "<figcaption><b>{1}.</b> {3}{4}</figcaption></figure>\n",
      narrow == nullptr
          ? ""
          : "<source media=\"(max-width: 36rem)\" " + picture("srcset", *narrow) + '>',
      escape_html(figure.title), picture("src", drawing), inline_html(figure.caption), files);
}

std::string Page::html() const {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "{3}\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<main>\n<h1>{0}</h1>\n"
      "{2}</main>\n</body>\n</html>\n",
      escape_html(title_), kPageStyle, in_fold_ ? body_ + "</details>\n" : body_, kGeneratorTag);
}

void require_own_file(const std::filesystem::path& file, std::string_view header) {
  require_writable_folder(file.parent_path());
  if (exists(file) && !(header.empty() ? read_file(file).find(kGeneratorTag) != std::string::npos
                                       : read_file(file).starts_with(header))) {
    throw UsageError("'" + file.string() +
                     "' would be replaced, but stiefel did not write it; move it away");
  }
}

}  // namespace stiefel::harness
