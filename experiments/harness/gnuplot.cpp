#include "harness/gnuplot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <stdexcept>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/process.hpp"
#include "harness/resources.hpp"

namespace stiefel::harness {
namespace {

constexpr double kPngDotsPerInch = 160.0;

/// The only spelling that neither gnuplot's substitutions nor its reader of CSVs touch.
std::string octal_escapes(const std::string& text) {
  std::string escaped;
  for (const char letter : text) {
    escaped += fmt::format("\\{:03o}", std::max<unsigned>(static_cast<unsigned char>(letter), ' '));
  }
  return escaped;
}

std::string gnuplot_string(const std::string& text) { return '"' + octal_escapes(text) + '"'; }

/// Gnuplot ends a quoted cell at its first comma, and takes # for a comment and \ for an escape.
/// It may also draw a line across a row whose last cell is empty, so no real cell comes last.
std::string gnuplot_csv(const Table& table) {
  std::string text = to_csv(Row(table.columns().begin(), table.columns().end()));
  for (Row row : table.rows()) {
    for (Cell& cell : row) {
      if (cell.text.find_first_of(",\"#\\\r\n") != std::string::npos ||
          trim(cell.text) != cell.text || is_formula(cell.text)) {
        cell.text = octal_escapes(cell.text);
      }
    }
    row.emplace_back("");
    text += to_csv(row);
  }
  return text;
}

/// Journals set the text of their narrow figures a little smaller.
double font_points(const Figure& figure) {
  return figure.width < 4.0 ? 7.0 : figure.width < 6.0 ? 8.0 : 9.0;
}

/// Sized so that text and lines have the same proportions in every format.
std::string terminal_for(const Figure& figure, double height, const std::string& format) {
  const auto size = [&](double per_inch) {
    return fmt::format("size {:.0f},{:.0f}", figure.width * per_inch, height * per_inch);
  };
  const double points = font_points(figure);
  if (format == "png") {
    // Narrow figures are for phones or print, which need a higher resolution.
    const double dots = figure.width < 4.0 ? 2 * kPngDotsPerInch : kPngDotsPerInch;
    return fmt::format(
        "pngcairo {0} font 'DejaVu Sans,{1}' fontscale {2:.3f} linewidth {2:.3f} pointscale "
        "{3:.3f}",
        size(dots), points, dots / 96.0, dots / 72.0);
  }
  if (format == "svg") {
    return fmt::format("svg {} dynamic font 'DejaVu Sans,{}' fontscale 1.333 background 'white'",
                       size(96.0), points);
  }
  return fmt::format("pdfcairo size {}in,{}in font 'DejaVu Sans,{}' fontscale 0.75 linewidth 1.1",
                     figure.width, height, points);
}

/// Not write_file, whose sync would be wasted on a scratch file.
void write_scratch(const std::filesystem::path& file, const std::string& bytes) {
  if (!(std::ofstream(file, std::ios::binary) << bytes).flush()) {
    throw std::runtime_error("cannot write to " + file.string());
  }
}

/// Runs the script in one process, once after each setup. `files` maps the name of a file to the
/// setup that writes it, and is returned with the file's bytes in their place.
std::map<std::string, std::string> run_script(const Figure& figure, const Tables& data,
                                              std::map<std::string, std::string> files) {
  const TemporaryFolder scratch;
  std::filesystem::copy(shipped_path("plots") / "", scratch.path());
  for (const auto& [file, table] : data) {
    write_scratch(scratch.path() / file, gnuplot_csv(table));
  }
  std::string variables =
      fmt::format("figure_width = {:f}\nfigure_height = {:f}\nfont_points = {:f}\n", figure.width,
                  figure.height, font_points(figure));
  for (const auto& [name, value] : figure.variables) {
    variables += fmt::format("{} = {}\n", name, gnuplot_string(value));
  }
  std::string commands;
  for (const auto& [file, setup] : files) {
    commands += fmt::format(
        "reset session\nset encoding utf8\n{}\n{}load {}\nunset multiplot\nunset output\n", setup,
        variables, gnuplot_string(figure.script));
  }
  write_scratch(scratch.path() / "commands", commands);

  const ProcessResult result =
      run_process({"gnuplot", "--default-settings", "commands"}, scratch.path());
  for (auto& [file, bytes] : files) {
    bytes = result.exit_code == 0 ? read_file(scratch.path() / file) : "";
    if (bytes.empty()) {
      throw std::runtime_error(fmt::format("gnuplot could not draw {} with {}: {}", figure.title,
                                           figure.script, trim(result.err)));
    }
  }
  return files;
}

}  // namespace

void require_gnuplot() {
  try {
    run_process({"gnuplot", "--version"});
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(std::string(error.what()) +
                             "; the figures need gnuplot 5.4 (Debian: gnuplot-nox)");
  }
}

FigureHeights measure(const Figure& figure, const Tables& data) {
  const auto files = run_script(figure, data, {{"layout", "set terminal unknown\nmeasuring = 1"}});
  const std::vector<std::string> words = split(files.at("layout"), " \n");
  return {parse_number(words.at(0)).value_or(0.0), parse_number(words.at(1)).value_or(0.0)};
}

Drawing draw(const Figure& figure, const Tables& data) {
  const double height = figure.height > 0.0 ? figure.height : measure(figure, data).natural;
  std::map<std::string, std::string> files;
  for (const std::string& format : split(figure.name.empty() ? "png" : "png svg pdf", " ")) {
    files[format] = fmt::format("set terminal {}\nset output '{}'",
                                terminal_for(figure, height, format), format);
  }
  files = run_script(figure, data, files);
  return {files["png"], files["svg"], files["pdf"], figure.width, height};
}

}  // namespace stiefel::harness
