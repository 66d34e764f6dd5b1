#include "tools/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>
#include <span>

#include "harness/files.hpp"
#include "harness/ini.hpp"
#include "harness/interrupts.hpp"
#include "harness/page.hpp"
#include "harness/resources.hpp"
#include "harness/run_folder.hpp"
#include "plugins/plugins.hpp"
#include "plugins/record.hpp"
#include "tools/report/claims_section.hpp"
#include "tools/report/latex.hpp"
#include "tools/report/plugins_section.hpp"
#include "tools/report/stored_runs.hpp"
#include "tools/report/sweep/sweep_report.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::report {
namespace {

struct RunFigure {
  harness::Figure figure;
  const StoredRun* run = nullptr;
  std::optional<harness::Drawing> narrow;  ///< for a phone, of the figures that open the report
};

std::vector<RunFigure> plan_figures(const std::vector<StoredRun>& runs, const FigureSizes& sizes) {
  std::vector<RunFigure> planned;
  std::vector<std::string> names;
  for (const StoredRun& run : runs) {
    const harness::ReportSection& section = run.experiment->report;
    for (harness::Figure figure : section.figures) {
      names.push_back(figure.name);
      if (!figure.needs.empty() && run.tables.at(figure.needs).size() == 0) {
        continue;
      }
      if (section.fit) {
        section.fit(figure, run.tables);
      }
      name_plugin_charts(figure, run.tables.at(plugins::kPluginsFile));
      for (const harness::Setting& setting : run.settings) {
        if (std::ranges::count(run.experiment->keys, setting.key, &harness::Key::name) > 0 &&
            setting.key.find('-') == std::string::npos) {
          figure.variables["config_" + setting.key] = setting.value;
        }
      }
      planned.push_back({std::move(figure), &run});
    }
  }
  sizes.require_among(names);
  return planned;
}

std::map<std::string, harness::Drawing> draw_figures(std::vector<RunFigure>& figures,
                                                     const FigureSizes& sizes,
                                                     const harness::Workers& workers) {
  harness::require_gnuplot();
  std::vector<harness::Drawing> drawings =
      workers.map("figures", figures.size(), [&](std::size_t k) {
        RunFigure& planned = figures[k];
        if (planned.figure.opens_report) {
          constexpr double kPhoneInches = 3.3;
          harness::Figure narrow = planned.figure;
          narrow.width = kPhoneInches;
          narrow.variables["scrolls"] = "yes";
          planned.narrow = harness::draw(narrow, planned.run->tables);
        }
        return sizes.draw(planned.figure, planned.run->tables);
      });
  std::map<std::string, harness::Drawing> by_name;
  for (std::size_t k = 0; k < figures.size(); ++k) {
    if (!by_name.emplace(figures[k].figure.name, std::move(drawings[k])).second) {
      throw std::logic_error("two figures are named " + figures[k].figure.name);
    }
  }
  return by_name;
}

void add_findings(harness::Page& page, const std::vector<StoredRun>& runs) {
  std::vector<harness::Finding> findings = claim_findings(runs);
  for (const StoredRun& run : runs) {
    if (run.experiment->report.findings) {
      std::ranges::move(run.experiment->report.findings(run.tables), std::back_inserter(findings));
    }
  }
  using enum harness::Finding::Kind;
  for (const auto& [kind, lead] :
       {std::pair{reproduces, "What reproduces."},
        {does_not_reproduce, "What does not."},
        {is_new,
         runs.front().experiment->report.is_about_library ? "Main results." : "What is new."}}) {
    std::vector<std::string> sentences;
    for (const harness::Finding& finding : findings) {
      if (finding.kind == kind) {
        sentences.push_back(finding.text);
      }
    }
    if (!sentences.empty()) {
      page.statement(lead, harness::join(sentences, " "));
    }
  }
}

bool has_run(const std::vector<StoredRun>& runs, const RunFigure& planned) {
  return std::ranges::count(runs, planned.run->experiment, &StoredRun::experiment) > 0;
}

/// Says so if the results are not those of the full reproduction.
void add_departures(harness::Page& page, const std::vector<StoredRun>& runs) {
  std::vector<std::string> quick;
  std::vector<std::string> changed;
  for (const StoredRun& run : runs) {
    const auto record = [&](std::vector<harness::Setting> settings) {
      std::erase_if(settings,
                    [](const harness::Setting& s) { return s.key == plugins::kPluginsKey; });
      harness::Config config(harness::all_keys(*run.experiment));
      config.apply(settings);
      return config.record();
    };
    const auto stored = record(run.settings);
    const auto defaults = record({});
    const std::filesystem::path small =
        harness::shipped_path("configs/quick") / (run.experiment->name + ".ini");
    if (stored == defaults) {
      continue;
    }
    if (exists(small) && stored == record(harness::read_ini(small))) {
      quick.push_back(run.experiment->name);
      continue;
    }
    std::vector<std::string> keys;
    for (const auto& [key, value] : stored) {
      if (!defaults.contains(key) || defaults.at(key) != value) {
        keys.push_back(fmt::format("{} = {}", key, value));
      }
    }
    changed.push_back(fmt::format("{} has {}.", run.experiment->name, harness::join(keys, "; ")));
  }
  std::string text;
  if (!quick.empty()) {
    text = fmt::format(
        "This is a --quick run{}: its samples are few, and some of its sizes small. "
        "Draw no conclusion from it. ",
        quick.size() == runs.size() ? "" : " of " + harness::join(quick, ", "));
  }
  if (!changed.empty()) {
    text += "These are not the default settings: " + harness::join(changed, " ");
  }
  if (!text.empty()) {
    page.paragraph(text, harness::CellStyle::Tone::notable);
  }
}

void add_opening(harness::Page& page, const Report& report, const std::vector<StoredRun>& runs,
                 const std::vector<RunFigure>& figures) {
  add_departures(page, runs);
  add_alarms(page, runs);
  std::vector<harness::Table> records;
  records.reserve(runs.size());
  for (const StoredRun& run : runs) {
    records.push_back(run.tables.at(plugins::kPluginsFile));
  }
  add_plugin_notes(page, records);
  std::vector<const RunFigure*> opening;
  for (const RunFigure& planned : figures) {
    if (planned.figure.opens_report && has_run(runs, planned)) {
      opening.push_back(&planned);
    }
  }
  const auto add_figures = [&](std::span<const RunFigure* const> row) {
    page.side_by_side([&] {
      for (const RunFigure* planned : row) {
        page.figure(planned->figure, report.figures.at(planned->figure.name), "figures",
                    planned->narrow ? &*planned->narrow : nullptr);
      }
    });
  };
  // Only two figures fit on the first screen together with the findings.
  const std::size_t above = std::min<std::size_t>(opening.size(), 2);
  add_figures(std::span(opening).first(above));
  page.side_by_side([&] { add_findings(page, runs); });
  add_figures(std::span(opening).subspan(above));
}

void add_experiment(harness::Page& page, Report& report, const StoredRun& run,
                    const std::vector<RunFigure>& figures) {
  const harness::ReportSection& section = run.experiment->report;
  page.paragraph(section.introduction);
  for (const RunFigure& planned : figures) {
    if (planned.run->experiment == run.experiment && !planned.figure.opens_report) {
      page.figure(planned.figure, report.figures.at(planned.figure.name));
    }
  }
  if (section.tables) {
    int number = 0;
    for (const harness::ReportTable& shown : section.tables(run.tables)) {
      ++number;  // Also for an empty table, so that an article's \input keeps its meaning.
      if (shown.table.size() > 0) {
        add_table(page, report, fmt::format("{}-{}", run.experiment->name, number),
                  with_failures_marked(shown.table, run.tables.at(plugins::kPluginsFile)),
                  shown.caption);
      }
    }
  }
  std::vector<std::string> values;
  values.reserve(run.settings.size());
  for (const harness::Setting& setting : run.settings) {
    values.push_back(setting.key + " = " + setting.value);
  }
  page.links(fmt::format("From stiefel-{}{}{}. Files:", run.experiment->name,
                         values.empty() ? "" : " with ", harness::join(values, "; ")),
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

void add_runs(harness::Page& page, Report& report, const std::vector<StoredRun>& runs,
              const std::vector<RunFigure>& figures, const std::string& provenance) {
  add_opening(page, report, runs, figures);
  add_plugin_constants(page, report, runs);
  add_claims(page, report, runs);
  for (const StoredRun& run : runs) {
    const std::string& title = run.experiment->report.title;
    page.fold(title.empty() ? run.experiment->name : title, runs.size() == 1);
    add_experiment(page, report, run, figures);
  }
  add_provenance(page, report, runs, provenance);
  add_claim_checks(page, report, runs);
}

/// Drops the columns of links, which are useless in print.
harness::Table without_links(const harness::Table& table, const harness::CellStyler& styler) {
  std::vector<std::string> columns = table.columns();
  std::erase_if(columns, [&](const std::string& column) {
    return styler && table.size() > 0 && !styler(0, column).link.empty();
  });
  return table.select(columns);
}

}  // namespace

void add_table(harness::Page& page, Report& report, const std::string& name,
               const harness::Table& table, const std::string& caption,
               const harness::CellStyler& styler) {
  page.table(table, caption, styler);
  page.links("As LaTeX:", {"tables/" + name + ".tex"});
  report.tables[name + ".tex"] = to_latex(without_links(table, styler), caption);
}

void require_usable_report_folder(const std::filesystem::path& folder) {
  harness::require_writable_folder(folder);
  harness::require_writable_folder(folder / "figures");
  harness::require_writable_folder(folder / "tables");
  harness::require_own_page(folder / kReportFile);
  harness::require_own_page(folder / kLibraryPageFile);
}

Report make_report(const std::filesystem::path& folder, const harness::Workers& workers,
                   const FigureSizes& sizes, const SweepChoice& choice) {
  if (harness::is_run_folder(folder) && sweep::is_sweep(harness::read_manifest(folder))) {
    return make_sweep_report(folder, workers, sizes, choice);
  }
  const std::vector<StoredRun> runs = read_runs(folder);
  if (!(choice.x + choice.y + choice.quantity + choice.baseline).empty()) {
    throw harness::UsageError(fmt::format(
        "--x, --y, --quantity and --baseline are for a sweep, and '{}' is none", folder.string()));
  }
  std::vector<RunFigure> figures = plan_figures(runs, sizes);
  Report report{.figures = draw_figures(figures, sizes, workers)};

  std::vector<StoredRun> on_paper;
  std::vector<StoredRun> on_library;
  for (const StoredRun& run : runs) {
    (run.experiment->report.is_about_library ? on_library : on_paper).push_back(run);
  }
  if (!on_paper.empty()) {
    harness::Page page("Retractions on the Stiefel manifold: reproduction and audit",
                       harness::Page::Formulas::typeset);
    const std::string lead =
        "We recompute the figures of Jensen and Zimmermann, arXiv:2608.28073, and test the paper's "
        "claims.";
    if (on_library.empty()) {
      page.paragraph(lead);
    } else {
      page.links(lead + " The studies of the library itself are in", {kLibraryPageFile});
    }
    add_runs(page, report, on_paper, figures, "provenance");
    report.pages[kReportFile] = page.html();
  }
  if (!on_library.empty()) {
    harness::Page page("How well the library works", harness::Page::Formulas::typeset);
    page.paragraph(
        "These experiments measure the library itself, and not the paper: how well it interpolates "
        "orthonormal bases, how often it finds the shortest path between two bases, and how "
        "accurate its maps are. The method auto is the library's default, which chooses an "
        "interpolation method from the samples. A baseline is a method that is in common use, "
        "such as interpolating the entries and orthonormalising the result.");
    if (!on_paper.empty()) {
      page.links("The results on the paper are in", {kReportFile});
    }
    add_runs(page, report, on_library, figures,
             on_paper.empty() ? "provenance" : "provenance-library");
    report.pages[on_paper.empty() ? kReportFile : kLibraryPageFile] = page.html();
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
}

}  // namespace stiefel::report
