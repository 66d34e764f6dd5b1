#include "tools/report/claims_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "studies/claims/catalogue.hpp"
#include "studies/claims/claims.hpp"

namespace stiefel::report {
namespace {

using audit::kVerdicts;
using audit::Standing;
using audit::Verdict;
using Tone = harness::CellStyle::Tone;

/// One row of a run's claims.csv.
struct CheckRow {
  const StoredRun* run = nullptr;
  std::size_t row = 0;

  const harness::Table& table() const { return run->tables.at(audit::kClaimsFile); }
  const std::string& text(const char* column) const { return table().text(row, column); }

  /// The runs of release 1.0 have no column `allowance`.
  std::optional<double> number(const char* column) const {
    return table().has_column(column) ? table().optional_number(row, column) : std::nullopt;
  }

  Verdict verdict() const {
    const auto* found = std::ranges::find(kVerdicts, text("verdict"));
    if (found == kVerdicts.end()) {
      throw harness::UsageError(
          fmt::format("{}: '{}' is not a verdict", table().place(row), text("verdict")));
    }
    return static_cast<Verdict>(found - kVerdicts.begin());
  }

  /// The first CSV that has rows for the claim, or else the first of all.
  std::string data_file() const {
    for (const harness::TableSchema& schema : run->experiment->schemas) {
      const harness::Table& data = run->tables.at(schema.file);
      if (&data != &table() && data.has_column("claim") &&
          data.where("claim", text("claim")).size() > 0) {
        return run->folder + schema.file;
      }
    }
    return run->folder + run->experiment->schemas.front().file;
  }
};

std::vector<CheckRow> all_checks(const std::vector<StoredRun>& runs) {
  std::vector<CheckRow> checks;
  for (const StoredRun& run : runs) {
    const auto found = run.tables.find(audit::kClaimsFile);
    for (std::size_t row = 0; found != run.tables.end() && row < found->second.size(); ++row) {
      checks.push_back({&run, row});
    }
  }
  return checks;
}

/// The parts of each claim that are not retired, from the worst verdict and the largest ratio down.
std::map<std::string_view, std::vector<CheckRow>> parts_by_claim(
    const std::vector<StoredRun>& runs) {
  std::vector<CheckRow> checks = all_checks(runs);
  std::ranges::stable_sort(checks, std::greater(), [](const CheckRow& check) {
    return std::pair(check.verdict(), check.number("ratio"));
  });
  std::map<std::string_view, std::vector<CheckRow>> parts;
  for (const CheckRow& check : checks) {
    if (!audit::is_retired(check.table(), check.row)) {
      parts[check.text("claim")].push_back(check);
    }
  }
  return parts;
}

std::string allowance_text(double allowance) {
  constexpr double kMinPercentage = 1e-4;
  return allowance < kMinPercentage ? harness::format_rounded(allowance, 2)
                                    : harness::format_rounded(100.0 * allowance, 2) + '%';
}

/// A check, with the cells that introduce it in a table.
using ShownCheck = std::pair<harness::Row, CheckRow>;

/// Each row ends in its check's numbers and a link to its data. The verdict comes second, where a
/// narrow screen still shows it.
void add_checks(harness::Page& page, Report& report, const std::string& name, const char* caption,
                std::vector<std::string> columns, const std::vector<ShownCheck>& rows) {
  columns.insert(columns.begin() + 1, "verdict");
  columns.insert(columns.end(), {"bound", "worst", "ratio", "allowance", "data"});
  harness::Table table(columns);
  for (auto [cells, check] : rows) {
    cells.emplace(cells.begin() + 1, check.text("verdict"));
    for (const char* column : {"bound", "worst", "ratio"}) {
      const std::optional<double> value = check.number(column);
      cells.emplace_back(value ? harness::format_rounded(*value, 5) : "");
    }
    const std::optional<double> allowance = check.number("allowance");
    cells.insert(cells.end(), {allowance ? allowance_text(*allowance) : "not recorded", "CSV"});
    table.add_row(cells);
  }
  add_table(page, report, name, table, caption, [&](std::size_t row, const std::string& column) {
    constexpr std::array kTones = {Tone::good, Tone::notable, Tone::notable, Tone::bad};
    const CheckRow& check = rows[row].second;
    const Tone tone = kTones.at(static_cast<std::size_t>(check.verdict()));
    return harness::CellStyle{column == "verdict" ? tone : Tone::plain,
                              column == "data" ? check.data_file() : ""};
  });
}

struct ClaimGroup {
  Standing standing;
  const char* name;  // of its LaTeX file
  const char* heading;
  const char* in_words;
  const char* caption;
};

constexpr std::array<ClaimGroup, 6> kClaimGroups = {
    {{Standing::paper, "claims-paper", "What the paper proves", "proven in the paper",
      "A ratio far below 1 means that the bound is not sharp."},
     {Standing::ours, "claims-ours", "What we prove", "proven here",
      "These go beyond the paper. The proofs are in the manual, in docs/proofs.md."},
     {Standing::certified, "claims-certified", "What a computer checks", "checked by computer",
      "One step of each proof is too long to verify by hand, and the tests check it in exact "
      "arithmetic. These rows test the result once more, in floating point."},
     {Standing::observed, "claims-observed", "What is only observed", "only observed",
      "Nobody has proven these, so data that disagree are a finding and not a failure."},
     {Standing::erratum, "claims-errata", "Errata", "erratum",
      "Each is tested as printed, so the expected verdict is “differs”."},
     {Standing::declared, "claims-declared", "What the plugins declare", "declared by a plugin",
      "A search can refute a constant, but cannot prove it."}}};

void add_reading_guide(harness::Page& page) {
  page.paragraph(
      "$\\mathrm{St}(n,p)$ is the set of $n\\times p$ matrices with orthonormal columns. A "
      "retraction $R$ maps a tangent $\\xi=[A;B]$ at the anchor $E=[I;0]$ to a point $V$, whose "
      "upper block is $V_1$. A chart is a retraction with its inverse. The metric $\\beta$ gives "
      "$\\xi$ the squared length $\\beta\\|A\\|_F^2+\\|B\\|_F^2$: 1 is the Euclidean metric, and "
      "$\\frac12$ the canonical one. Exp follows its geodesics.");
  page.paragraph(
      "A claim may be tested in several parts. The tables show the part that comes closest to its "
      "bound and, below it, the part that stays farthest from its bound, if the two clearly "
      "differ. The ratio is the worst value divided by the bound, or the reverse for a lower "
      "bound, so a ratio above 1 is a failure. An equality should have the ratio 1.");
  page.paragraph(
      "A claim holds if its ratio exceeds 1 by no more than the allowance, which covers rounding "
      "and, for a fitted order, the terms of higher order. A claim is inconclusive if no sample "
      "meets its hypotheses, if a solver failed, or if a plugin's constant still grows with the "
      "shape.");
}

/// The tightest part, and then the loosest if its ratio is clearly smaller. A part that is an
/// identity always has the ratio 1, and would hide how loose the others are.
void add_extreme_parts(const audit::Claim& claim, const std::vector<CheckRow>& parts,
                       std::vector<ShownCheck>& rows) {
  constexpr double kClearlyLess = 0.9;
  const CheckRow& tightest = parts.front();
  const std::string statement = fmt::format("{} ({})", claim.statement, claim.source);
  rows.emplace_back(harness::Row{claim.id, statement, tightest.text("quantity")}, tightest);
  const auto ratio = [](const CheckRow& check) { return check.number("ratio").value_or(HUGE_VAL); };
  const auto loosest = std::ranges::min_element(parts.begin() + 1, parts.end(), {}, ratio);
  if (loosest != parts.end() &&
      ratio(*loosest) < kClearlyLess * tightest.number("ratio").value_or(0.0)) {
    rows.emplace_back(harness::Row{"", "", loosest->text("quantity")}, *loosest);
  }
}

}  // namespace

void add_alarms(harness::Page& page, const std::vector<StoredRun>& runs) {
  std::map<Verdict, std::vector<std::string>> ids;
  for (const auto& [id, parts] : parts_by_claim(runs)) {
    ids[parts.front().verdict()].emplace_back(id);
  }
  if (ids.contains(Verdict::violated)) {
    page.paragraph("Violated: " + harness::join(ids[Verdict::violated], ", ") + ".", Tone::bad);
  }
  if (ids.contains(Verdict::inconclusive)) {
    page.paragraph("Inconclusive, in whole or in part, in these runs: " +
                       harness::join(ids[Verdict::inconclusive], ", ") + ".",
                   Tone::notable);
  }
}

std::vector<harness::Finding> claim_findings(const std::vector<StoredRun>& runs) {
  using enum harness::Finding::Kind;
  const auto parts = parts_by_claim(runs);
  std::vector<harness::Finding> findings;
  int tested = 0;
  int holding = 0;
  for (const audit::Claim& claim : audit::claim_catalogue()) {
    if (!parts.contains(claim.id)) {
      continue;
    }
    const bool is_erratum = claim.standing == Standing::erratum;
    const bool is_confirmed =
        parts.at(claim.id).front().verdict() == (is_erratum ? Verdict::differs : Verdict::holds);
    if (claim.standing == Standing::paper) {
      ++tested;
      holding += is_confirmed ? 1 : 0;
    } else if (is_confirmed && !claim.headline.empty()) {
      findings.push_back({is_erratum ? does_not_reproduce : is_new, std::string(claim.headline)});
    }
  }
  if (tested > 0) {
    constexpr const char* kScore =
        "Of the claims that the paper proves, {} of the {} tested here hold.";
    findings.push_back({reproduces, fmt::format(kScore, holding, tested)});
  }
  return findings;
}

void add_claims(harness::Page& page, Report& report, const std::vector<StoredRun>& runs) {
  std::vector<CheckRow> checks = all_checks(runs);
  if (checks.empty()) {
    return;
  }
  const auto parts = parts_by_claim(runs);
  std::map<Standing, std::vector<ShownCheck>> groups;
  std::vector<std::string> untested;
  for (const audit::Claim& claim : audit::claim_catalogue()) {
    if (parts.contains(claim.id)) {
      add_extreme_parts(claim, parts.at(claim.id), groups[claim.standing]);
    } else if (claim.standing != Standing::declared) {
      untested.emplace_back(claim.id);
    }
  }
  page.fold("The notation, and how to read the claims");
  add_reading_guide(page);
  if (!untested.empty() && runs.size() > 1) {
    page.paragraph("Not tested by these runs: " + harness::join(untested, ", ") + ".");
  }
  for (const auto& [standing, rows] : groups) {
    const ClaimGroup& group = *std::ranges::find(kClaimGroups, standing, &ClaimGroup::standing);
    page.fold(group.heading);
    add_checks(page, report, group.name, group.caption, {"claim", "statement", "part"}, rows);
  }

  const auto claim_of = [](const CheckRow& check) {
    return audit::find_claim(check.text("claim"));
  };
  std::ranges::stable_sort(checks, {}, claim_of);
  std::vector<ShownCheck> rows;
  for (const CheckRow& check : checks) {
    const audit::Claim* claim = claim_of(check);
    const char* standing =
        audit::is_retired(check.table(), check.row) ? "retired"
        : claim == nullptr
            ? "unknown"
            : std::ranges::find(kClaimGroups, claim->standing, &ClaimGroup::standing)->in_words;
    rows.emplace_back(
        harness::Row{check.text("claim"), standing, check.text("quantity"), check.text("samples")},
        check);
  }
  page.fold("Every part of every claim");
  add_checks(page, report, "claims-all", "", {"claim", "standing", "part", "samples"}, rows);
}

}  // namespace stiefel::report
