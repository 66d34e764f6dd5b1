#include "tools/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <set>

#include "harness/files.hpp"
#include "harness/ini.hpp"
#include "harness/interrupts.hpp"
#include "harness/mapped.hpp"
#include "harness/page.hpp"
#include "harness/resources.hpp"
#include "harness/run_folder.hpp"
#include "plugins/plugins.hpp"
#include "tools/report/claims_section.hpp"
#include "tools/report/latex.hpp"
#include "tools/report/plugins_section.hpp"
#include "tools/report/stored_runs.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::report {
namespace {

struct RunFigure {
  harness::Figure figure;
  const StoredRun* run = nullptr;
  std::optional<harness::Drawing> narrow;  ///< for a phone, of the figures that open the report
};

/// The figure, adapted to the run's results and settings.
harness::Figure figure_of_run(harness::Figure figure, const StoredRun& run) {
  if (run.experiment->report.fit) {
    run.experiment->report.fit(figure, run.tables);
  }
  name_plugin_charts(figure, plugin_record({&run.tables}));
  for (const harness::Setting& setting : run.settings) {
    if (std::ranges::count(run.experiment->keys, setting.key, &harness::Key::name) > 0 &&
        setting.key.find('-') == std::string::npos) {
      figure.variables["config_" + setting.key] = setting.value;
    }
  }
  return figure;
}

/// Adds the drawings to the report.
std::vector<RunFigure> draw_figures(Report& report, const std::vector<StoredRun>& runs,
                                    const FigureSizes& sizes, const harness::Workers& workers) {
  std::vector<RunFigure> figures;
  for (const StoredRun& run : runs) {
    for (const harness::Figure& figure : run.experiment->report.figures) {
      if (figure.needs.empty() || run.tables.at(figure.needs).size() > 0) {
        figures.push_back({figure_of_run(figure, run), &run});
        if (!report.figures.try_emplace(figure.name).second) {
          throw std::logic_error("two figures are named " + figure.name);
        }
      }
    }
  }
  workers.for_each("figures", figures.size(), [&](std::size_t k) {
    auto& [figure, run, narrow] = figures[k];
    report.figures.at(figure.name) = sizes.draw(figure, run->tables);
    if (figure.opens_report) {
      constexpr double kPhoneInches = 3.3;
      harness::Figure for_phone = figure;
      for_phone.name = "";
      for_phone.width = kPhoneInches;
      for_phone.variables["scrolls"] = "yes";
      narrow = harness::draw(for_phone, run->tables);
    }
  });
  return figures;
}

void add_findings(harness::Page& page, const std::vector<StoredRun>& runs) {
  std::vector<harness::Finding> findings = claim_findings(runs);
  for (const StoredRun& run : runs) {
    if (run.experiment->report.findings) {
      std::ranges::move(run.experiment->report.findings(run.tables), std::back_inserter(findings));
    }
  }
  std::map<harness::Finding::Kind, std::vector<std::string>> sentences;
  for (const harness::Finding& finding : findings) {
    sentences[finding.kind].push_back(finding.text);
  }
  const bool is_about_library = runs.front().experiment->report.is_about_library;
  const std::array leads = {"What reproduces.", "What does not.",
                            is_about_library ? "Main results." : "What is new."};
  for (const auto& [kind, texts] : sentences) {
    page.statement(leads.at(static_cast<std::size_t>(kind)), harness::join(texts, " "));
  }
}

/// "KEY = VALUE" for each of these settings that is not the experiment's default, plugins aside.
std::vector<std::string> departures(const harness::Experiment& experiment,
                                    std::vector<harness::Setting> settings) {
  std::erase_if(settings, [](const harness::Setting& s) { return s.key == plugins::kPluginsKey; });
  harness::Config config(harness::all_keys(experiment));
  const auto defaults = config.record();
  config.apply(settings);
  std::vector<std::string> changed;
  for (const auto& [key, value] : config.record()) {
    if (!defaults.contains(key) || defaults.at(key) != value) {
      changed.push_back(fmt::format("{} = {}", key, value));
    }
  }
  return changed;
}

/// Says so if the results are not those of the full reproduction.
void add_departures(harness::Page& page, const std::vector<StoredRun>& runs) {
  std::vector<std::string> quick;
  std::string changed;
  for (const StoredRun& run : runs) {
    const std::string& name = run.experiment->name;
    const std::vector<std::string> keys = departures(*run.experiment, run.settings);
    const std::filesystem::path small = harness::shipped_path("configs/quick") / (name + ".ini");
    if (!keys.empty() && exists(small) &&
        keys == departures(*run.experiment, harness::read_ini(small))) {
      quick.push_back(name);
    } else if (!keys.empty()) {
      changed += fmt::format(" {} has {}.", name, harness::join(keys, "; "));
    }
  }
  if (!quick.empty()) {
    const std::string scope =
        quick.size() == runs.size() ? "" : " of " + harness::join(quick, ", ");
    page.paragraph(
        "This is a --quick run" + scope +
            ": its samples are few, and some of its sizes small. Draw no conclusion from it.",
        harness::CellStyle::Tone::notable);
  }
  if (!changed.empty()) {
    page.paragraph("These are not the default settings:" + changed,
                   harness::CellStyle::Tone::notable);
  }
}

void add_opening(harness::Page& page, const Report& report, const std::vector<StoredRun>& runs,
                 const std::vector<RunFigure>& figures) {
  add_departures(page, runs);
  add_alarms(page, runs);
  add_plugin_notes(page,
                   plugin_record(harness::mapped(runs, [](auto& run) { return &run.tables; })));
  // Only two figures fit on the first screen together with the findings.
  auto next = figures.begin();
  const auto add_figures = [&](std::size_t count) {
    for (; next != figures.end() && count > 0; ++next) {
      if (const auto& [figure, run, narrow] = *next; narrow) {
        page.figure(figure, report.figures.at(figure.name), &*narrow);
        --count;
      }
    }
  };
  page.side_by_side([&] { add_figures(2); });
  page.side_by_side([&] { add_findings(page, runs); });
  page.side_by_side([&] { add_figures(figures.size()); });
}

void add_experiment(harness::Page& page, Report& report, const StoredRun& run,
                    const std::vector<RunFigure>& figures) {
  const harness::ReportSection& section = run.experiment->report;
  page.paragraph(section.introduction);
  for (const RunFigure& planned : figures) {
    if (planned.run == &run && !planned.figure.opens_report) {
      page.figure(planned.figure, report.figures.at(planned.figure.name));
    }
  }
  if (section.tables) {
    int number = 0;
    for (const harness::ReportTable& shown : section.tables(run.tables)) {
      ++number;  // Also for an empty table, so that an article's \input keeps its meaning.
      if (shown.table.size() > 0) {
        add_table(page, report, fmt::format("{}-{}", run.experiment->name, number),
                  with_failures_marked(shown.table, plugin_record({&run.tables})), shown.caption);
      }
    }
  }
  const auto settings =
      harness::mapped(run.settings, [](auto& s) { return s.key + " = " + s.value; });
  page.links(fmt::format("From stiefel-{}{}{}. Files:", run.experiment->name,
                         settings.empty() ? "" : " with ", harness::join(settings, "; ")),
             run.files);
}

void add_provenance(harness::Page& page, Report& report, const std::vector<StoredRun>& runs,
                    const std::string& name) {
  harness::Table table({"experiment", "seconds", "threads", "version", "commit"});
  std::set<std::string> machines;
  for (const StoredRun& run : runs) {
    if (run.manifest) {
      const harness::BuildInfo& build = run.manifest->build;
      table.add_row({run.experiment->name, fmt::format("{:.1f}", run.manifest->seconds),
                     run.manifest->threads, build.version, build.commit});
      machines.insert(fmt::format("CPU: {}. Compiler: {}. BLAS: {}. Product kernel: {}.", build.cpu,
                                  build.compiler, build.blas, build.product_kernel));
    }
  }
  if (table.size() > 0) {
    page.fold("How these results were made");
    add_table(page, report, name, table, "");
  }
  for (const std::string& machine : machines) {
    page.paragraph(machine);
  }
}

harness::Page start_page(bool is_about_library, bool has_other_page) {
  harness::Page page(is_about_library
                         ? "How well the library works"
                         : "Retractions on the Stiefel manifold: reproduction and audit",
                     harness::Page::Formulas::typeset);
  const std::string lead =
      is_about_library
          ? "These experiments measure the library itself, and not the paper: how well it "
            "interpolates orthonormal bases, how often it finds the shortest path between two "
            "bases, and how accurate its maps are. The method auto is the library's default, which "
            "chooses an interpolation method from the samples. A baseline is a method that is in "
            "common use, such as interpolating the entries and orthonormalising the result."
          : "We recompute the figures of Jensen and Zimmermann, arXiv:2608.28073, and test the "
            "paper's claims.";
  if (!has_other_page) {
    page.paragraph(lead);
  } else if (is_about_library) {
    page.links(lead + " The results on the paper are in", {kReportFile});
  } else {
    page.links(lead + " The studies of the library itself are in", {kLibraryPageFile});
  }
  return page;
}

/// Completes the page, and adds it to the report with its figures and tables.
void add_page(Report& report, harness::Page page, const std::vector<StoredRun>& runs,
              const FigureSizes& sizes, const harness::Workers& workers) {
  const std::vector<RunFigure> figures = draw_figures(report, runs, sizes, workers);
  add_opening(page, report, runs, figures);
  add_plugin_constants(page, report, runs);
  add_claims(page, report, runs);
  for (const StoredRun& run : runs) {
    const std::string& title = run.experiment->report.title;
    page.fold(title.empty() ? run.experiment->name : title, runs.size() == 1);
    add_experiment(page, report, run, figures);
  }
  const bool is_first = report.pages.empty();
  add_provenance(page, report, runs, is_first ? "provenance" : "provenance-library");
  report.pages[is_first ? kReportFile : kLibraryPageFile] = page.html();
}

}  // namespace

void add_table(harness::Page& page, Report& report, const std::string& name,
               const harness::Table& table, const std::string& caption,
               const harness::CellStyler& styler) {
  constexpr std::size_t kMostShownCells = 5000;
  const bool is_shown = table.size() * table.columns().size() <= kMostShownCells;
  if (is_shown) {
    page.table(table, caption, styler);
  }
  page.links(is_shown ? "As LaTeX:" : "The table is too large to show:",
             {"tables/" + name + ".tex"});
  std::vector<std::string> printed = table.columns();  // but links are useless in print
  std::erase_if(printed, [&](const std::string& column) {
    return styler && table.size() > 0 && !styler(0, column).link.empty();
  });
  report.tables[name + ".tex"] = to_latex(table.select(printed), caption);
}

void require_usable_report_folder(const std::filesystem::path& folder) {
  harness::require_own_file(folder / kReportFile);
  harness::require_own_file(folder / kLibraryPageFile);
  harness::require_writable_folder(folder / "figures");
  harness::require_writable_folder(folder / "tables");
}

Report make_report(const std::filesystem::path& folder, const harness::Workers& workers,
                   const FigureSizes& sizes, const SweepChoice& choice) {
  if (harness::is_run_folder(folder) && sweep::is_sweep(harness::read_manifest(folder))) {
    return make_sweep_report(folder, workers, sizes, choice);
  }
  std::vector<StoredRun> runs = read_runs(folder);
  if (!(choice.x + choice.y + choice.quantity + choice.baseline).empty()) {
    throw harness::UsageError(fmt::format(
        "--x, --y, --quantity and --baseline are for a sweep, and '{}' is none", folder.string()));
  }
  std::map<bool, std::vector<StoredRun>> pages;  // by whether they are about the library
  std::vector<std::string> names;
  for (StoredRun& run : runs) {
    const harness::ReportSection& section = run.experiment->report;
    std::ranges::transform(section.figures, std::back_inserter(names), &harness::Figure::name);
    pages[section.is_about_library].push_back(std::move(run));
  }
  sizes.require_among(names);
  harness::require_gnuplot();
  Report report;
  for (const auto& [is_about_library, shown] : pages) {
    add_page(report, start_page(is_about_library, pages.size() > 1), shown, sizes, workers);
  }
  return report;
}

void write_report(const Report& report, const std::filesystem::path& folder) {
  const harness::DeferredInterrupts deferred;
  harness::StagedFiles files;
  for (const auto& [name, drawing] : report.figures) {
    files.add(folder / "figures" / (name + ".png"), drawing.png);
    files.add(folder / "figures" / (name + ".svg"), drawing.svg);
    files.add(folder / "figures" / (name + ".pdf"), drawing.pdf);
  }
  for (const auto& [file, text] : report.tables) {
    files.add(folder / "tables" / file, text);
  }
  for (const auto& [file, html] : report.pages) {
    files.add(folder / file, html);
  }
  files.remove_earlier();
  files.commit();
  if (report.conclusion) {
    fmt::print("{}\n\n{}\n", report.conclusion->caption, to_text(report.conclusion->table));
  }
  fmt::print("Report: {}\n", (folder / kReportFile).string());
}

}  // namespace stiefel::report
