#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "harness/gnuplot.hpp"
#include "harness/table.hpp"

namespace stiefel::harness {

/// How one cell of a table is shown.
struct CellStyle {
  enum class Tone { plain, good, notable, bad };
  Tone tone = Tone::plain;
  std::string link;  ///< a path relative to the page; empty for none
};

using CellStyler = std::function<CellStyle(std::size_t row, const std::string& column)>;

/// One self-contained HTML page, built from top to bottom. Every argument is plain text, and is
/// escaped.
class Page {
 public:
  /// Whether $TeX$ in paragraphs, cells and captions is typeset; see maths.hpp.
  enum class Formulas { as_text, typeset };

  explicit Page(std::string title, Formulas formulas = Formulas::as_text);

  /// Starts a section that the reader opens by a click on its heading. It ends at the next.
  void fold(const std::string& heading, bool is_open = false);

  /// Lays out the content written by `add` side by side, if the window is wide enough.
  void side_by_side(const std::function<void()>& add);

  /// A paragraph that opens with a few words in bold.
  void statement(const std::string& lead, const std::string& text);

  void heading(const std::string& text, int level = 2);
  void paragraph(const std::string& text, CellStyle::Tone tone = CellStyle::Tone::plain);

  /// A line of links to files, given relative to the page.
  void links(const std::string& label, const std::vector<std::string>& paths);

  /// Cells are shown as they are, so round numbers first. A wide table scrolls by itself.
  void table(const Table& table, const std::string& caption = "", const CellStyler& styler = {});

  /// Embeds the picture, and links to its files in figures/ if it has a name. A narrow window shows
  /// `narrow` in its place, if that is given.
  void figure(const Figure& figure, const Drawing& drawing, const Drawing* narrow = nullptr);

  std::string html() const;

 private:
  std::string inline_html(std::string_view text) const;

  std::string title_;
  Formulas formulas_;
  bool in_fold_ = false;
  std::string body_;
};

/// Throws UsageError unless the file can be written, and is absent or ours to replace: a Page, or a
/// table that starts with the given header.
void require_own_file(const std::filesystem::path& file, std::string_view header = "");

}  // namespace stiefel::harness
