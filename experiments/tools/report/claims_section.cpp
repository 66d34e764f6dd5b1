#include "tools/report/claims_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "studies/claims/catalogue.hpp"
#include "studies/claims/claims.hpp"

namespace stiefel::report {
namespace {

using audit::kVerdicts;
using Tone = harness::CellStyle::Tone;

/// One row of a claims.csv.
struct CheckRow {
  std::string claim;
  std::string quantity;
  std::string samples;
  std::optional<double> bound;
  std::optional<double> worst;
  std::optional<double> ratio;
  std::optional<double> allowance;  // empty in the runs of release 1.0
  std::size_t severity = 0;         // the place in kVerdicts
  std::string data;                 // a path relative to the report
};

/// The first CSV that has rows for the claim, or else the first of all.
std::string data_of_claim(const StoredRun& run, const std::string& claim) {
  for (const harness::TableSchema& schema : run.experiment->schemas) {
    const harness::Table& table = run.tables.at(schema.file);
    if (schema.file != audit::kClaimsFile && table.has_column("claim") &&
        table.where("claim", claim).size() > 0) {
      return run.folder + schema.file;
    }
  }
  return run.folder + run.experiment->schemas.front().file;
}

std::vector<CheckRow> collect_checks(const std::vector<StoredRun>& runs) {
  std::vector<CheckRow> checks;
  for (const StoredRun& run : runs) {
    const auto found = run.tables.find(audit::kClaimsFile);
    for (std::size_t row = 0; found != run.tables.end() && row < found->second.size(); ++row) {
      const harness::Table& table = found->second;
      const std::string& claim = table.text(row, "claim");
      const auto* verdict =
          std::find(kVerdicts.begin(), kVerdicts.end(), table.text(row, "verdict"));
      if (verdict == kVerdicts.end()) {
        throw harness::UsageError(
            fmt::format("{}: '{}' is not a verdict", table.place(row), table.text(row, "verdict")));
      }
      checks.push_back(
          {claim, table.text(row, "quantity"), table.text(row, "samples"),
           table.optional_number(row, "bound"), table.optional_number(row, "worst"),
           table.optional_number(row, "ratio"),
           table.has_column("allowance") ? table.optional_number(row, "allowance") : std::nullopt,
           static_cast<std::size_t>(verdict - kVerdicts.begin()), data_of_claim(run, claim)});
    }
  }
  return checks;
}

/// Without the rows of an earlier release that this one has retired.
std::vector<CheckRow> current_checks(const std::vector<StoredRun>& runs) {
  std::vector<CheckRow> checks = collect_checks(runs);
  std::erase_if(
      checks, [](const CheckRow& check) { return audit::is_retired(check.claim, check.quantity); });
  return checks;
}

std::string allowance_text(std::optional<double> allowance) {
  constexpr double kLeastPercentage = 1e-4;
  if (!allowance) {
    return "not recorded";
  }
  const double exponent = std::log10(*allowance);
  if (*allowance < kLeastPercentage && std::abs(exponent - std::round(exponent)) < 1e-9) {
    return fmt::format("$10^{{{:.0f}}}$", exponent);
  }
  return *allowance < kLeastPercentage ? harness::format_rounded(*allowance, 2)
                                       : harness::format_rounded(100.0 * *allowance, 2) + '%';
}

/// The claim's part with the worst verdict and then the largest ratio; null if it was not tested.
const CheckRow* tightest_check(const std::vector<CheckRow>& checks, std::string_view claim) {
  const CheckRow* tightest = nullptr;
  for (const CheckRow& check : checks) {
    if (check.claim == claim &&
        (tightest == nullptr ||
         std::pair(check.severity, check.ratio) > std::pair(tightest->severity, tightest->ratio))) {
      tightest = &check;
    }
  }
  return tightest;
}

/// The part with the smallest ratio, if that is clearly below the tightest's; or else null.
/// A part that is an identity always has the ratio 1, and would hide how loose the others are.
const CheckRow* loosest_check(const std::vector<CheckRow>& checks, const CheckRow& tightest) {
  constexpr double kClearlyLess = 0.9;
  const CheckRow* loosest = nullptr;
  for (const CheckRow& check : checks) {
    const double to_beat =
        loosest != nullptr ? *loosest->ratio : kClearlyLess * tightest.ratio.value_or(0.0);
    if (check.claim == tightest.claim && &check != &tightest && check.ratio &&
        *check.ratio < to_beat) {
      loosest = &check;
    }
  }
  return loosest;
}

/// A table whose rows end in a check's numbers and a link to its data. The verdict comes second,
/// where a narrow screen still shows it.
class CheckTable {
 public:
  explicit CheckTable(std::vector<std::string> columns) {
    columns.insert(columns.end(), {"bound", "worst", "ratio", "allowance", "data"});
    columns.insert(columns.begin() + 1, "verdict");
    table_ = harness::Table(std::move(columns));
  }

  void add(harness::Row cells, const CheckRow& check) {
    for (const std::optional<double>& value : {check.bound, check.worst, check.ratio}) {
      cells.emplace_back(value ? harness::format_rounded(*value, 5) : "");
    }
    cells.emplace_back(allowance_text(check.allowance));
    cells.emplace(cells.begin() + 1, kVerdicts.at(check.severity));
    cells.emplace_back("CSV");
    table_.add_row(std::move(cells));
    checks_.push_back(&check);
  }

  bool empty() const { return checks_.empty(); }

  void show(harness::Page& page, Report& report, const std::string& name,
            const std::string& caption) const {
    add_table(page, report, name, table_, caption, [&](std::size_t row, const std::string& column) {
      constexpr std::array kTones = {Tone::good, Tone::notable, Tone::notable, Tone::bad};
      return harness::CellStyle{
          column == "verdict" ? kTones.at(checks_[row]->severity) : Tone::plain,
          column == "data" ? checks_[row]->data : ""};
    });
  }

 private:
  harness::Table table_;
  std::vector<const CheckRow*> checks_;
};

struct ClaimGroup {
  audit::Standing standing;
  const char* name;  // of its LaTeX file
  const char* heading;
  const char* in_words;
  const char* caption;
};

constexpr std::array<ClaimGroup, 6> kClaimGroups = {
    {{audit::Standing::paper, "claims-paper", "What the paper proves", "proven in the paper",
      "A ratio far below 1 means that the bound is not sharp."},
     {audit::Standing::ours, "claims-ours", "What we prove", "proven here",
      "These go beyond the paper. The proofs are in the manual, in docs/proofs.md."},
     {audit::Standing::certified, "claims-certified", "What a computer checks",
      "checked by computer",
      "One step of each proof is too long to verify by hand, and the tests check it in exact "
      "arithmetic. These rows test the result once more, in floating point."},
     {audit::Standing::observed, "claims-observed", "What is only observed", "only observed",
      "Nobody has proven these, so data that disagree are a finding and not a failure."},
     {audit::Standing::erratum, "claims-errata", "Errata", "erratum",
      "Each is tested as printed, so the expected verdict is “differs”."},
     {audit::Standing::declared, "claims-declared", "What the plugins declare",
      "declared by a plugin", "A search can refute a constant, but cannot prove it."}}};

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

/// The ids of the claims whose worst verdict is this one.
std::string claims_with(const std::vector<CheckRow>& checks, std::string_view verdict) {
  std::vector<std::string> ids;
  for (const CheckRow& check : checks) {
    if (tightest_check(checks, check.claim) == &check && kVerdicts.at(check.severity) == verdict) {
      ids.push_back(check.claim);
    }
  }
  return harness::join(ids, ", ");
}

}  // namespace

void add_alarms(harness::Page& page, const std::vector<StoredRun>& runs) {
  const std::vector<CheckRow> checks = current_checks(runs);
  if (const std::string ids = claims_with(checks, "violated"); !ids.empty()) {
    page.paragraph("Violated: " + ids + ".", Tone::bad);
  }
  if (const std::string ids = claims_with(checks, "inconclusive"); !ids.empty()) {
    page.paragraph("Inconclusive, in whole or in part, in these runs: " + ids + ".", Tone::notable);
  }
}

std::vector<harness::Finding> claim_findings(const std::vector<StoredRun>& runs) {
  using enum harness::Finding::Kind;
  const std::vector<CheckRow> checks = current_checks(runs);
  std::vector<harness::Finding> findings;
  int tested = 0;
  int holding = 0;
  for (const audit::Claim& claim : audit::claim_catalogue()) {
    const CheckRow* check = tightest_check(checks, claim.id);
    if (check == nullptr) {
      continue;
    }
    const std::string_view verdict = kVerdicts.at(check->severity);
    const bool is_erratum = claim.standing == audit::Standing::erratum;
    if (claim.standing == audit::Standing::paper) {
      ++tested;
      holding += verdict == "holds" ? 1 : 0;
    } else if (!claim.headline.empty() && verdict == (is_erratum ? "differs" : "holds")) {
      findings.push_back({is_erratum ? does_not_reproduce : is_new, std::string(claim.headline)});
    }
  }
  if (tested > 0) {
    findings.push_back(
        {reproduces,
         fmt::format("Of the claims that the paper proves, {} of the {} tested here hold.", holding,
                     tested)});
  }
  return findings;
}

void add_claims(harness::Page& page, Report& report, const std::vector<StoredRun>& runs) {
  const std::vector<CheckRow> checks = current_checks(runs);
  if (checks.empty()) {
    return;
  }
  page.fold("The notation, and how to read the claims");
  add_reading_guide(page);
  std::vector<std::string> untested;
  for (const audit::Claim& claim : audit::claim_catalogue()) {
    if (claim.standing != audit::Standing::declared &&
        tightest_check(checks, claim.id) == nullptr) {
      untested.emplace_back(claim.id);
    }
  }
  if (!untested.empty() && runs.size() > 1) {
    page.paragraph("Not tested by these runs: " + harness::join(untested, ", ") + ".");
  }
  for (const ClaimGroup& group : kClaimGroups) {
    CheckTable table({"claim", "statement", "part"});
    for (const audit::Claim& claim : audit::claim_catalogue()) {
      const CheckRow* check = tightest_check(checks, claim.id);
      if (claim.standing != group.standing || check == nullptr) {
        continue;
      }
      table.add({claim.id, fmt::format("{} ({})", claim.statement, claim.source), check->quantity},
                *check);
      if (const CheckRow* loosest = loosest_check(checks, *check)) {
        table.add({"", "", loosest->quantity}, *loosest);
      }
    }
    if (!table.empty()) {
      page.fold(group.heading);
      table.show(page, report, group.name, group.caption);
    }
  }
}

void add_claim_checks(harness::Page& page, Report& report, const std::vector<StoredRun>& runs) {
  std::vector<CheckRow> checks = collect_checks(runs);
  std::stable_sort(checks.begin(), checks.end(), [](const CheckRow& a, const CheckRow& b) {
    return std::less<>()(audit::find_claim(a.claim), audit::find_claim(b.claim));
  });
  CheckTable table({"claim", "standing", "part", "samples"});
  for (const CheckRow& check : checks) {
    const audit::Claim* claim = audit::find_claim(check.claim);
    const std::string_view standing =
        claim != nullptr
            ? std::ranges::find(kClaimGroups, claim->standing, &ClaimGroup::standing)->in_words
            : "unknown";
    table.add({check.claim, audit::is_retired(check.claim, check.quantity) ? "retired" : standing,
               check.quantity, check.samples},
              check);
  }
  if (!table.empty()) {
    page.fold("Every part of every claim");
    table.show(page, report, "claims-all", "");
  }
}

}  // namespace stiefel::report
