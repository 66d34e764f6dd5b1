#include "studies/claims/claims.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <stdexcept>

#include "harness/csv.hpp"
#include "studies/claims/catalogue.hpp"

namespace stiefel::audit {
namespace {

double ratio_to_bound(Relation relation, double value, double bound) {
  if (value == bound) {
    return 1.0;
  }
  if (relation != Relation::at_least) {
    return value / bound;
  }
  return value > 0.0 ? bound / value : std::numeric_limits<double>::infinity();
}

/// How far `value` is past `bound`, relative to it: negative while the bound holds.
double excess(Relation relation, double value, double bound) {
  const double signed_excess = ratio_to_bound(relation, value, bound) - 1.0;
  return relation == Relation::equals ? std::abs(signed_excess) : signed_excess;
}

}  // namespace

void Check::add(std::optional<double> value, std::optional<double> bound) {
  if (!bound) {
    return;
  }
  if (!value || std::isnan(*value) || !std::isfinite(*bound)) {
    ++failures_;
    return;
  }
  const double now = excess(part_.relation, *value, *bound);
  const double before = excess(part_.relation, worst_, bound_);
  const bool first_to_fail = now > part_.allowance && before <= part_.allowance;
  if (samples_++ == 0 || first_to_fail || now > before + kRoundingAllowance) {
    worst_ = *value;
    bound_ = *bound;
  }
}

Verdict Check::verdict() const {
  if (samples_ > 0 && excess(part_.relation, worst_, bound_) > part_.allowance) {
    const Standing standing = find_claim(part_.claim)->standing;
    const bool proven = standing != Standing::observed && standing != Standing::erratum;
    return proven ? Verdict::violated : Verdict::differs;
  }
  return samples_ == 0 || failures_ > 0 ? Verdict::inconclusive : Verdict::holds;
}

std::optional<double> Check::ratio() const {
  if (samples_ == 0) {
    return std::nullopt;
  }
  return ratio_to_bound(part_.relation, worst_, bound_);
}

harness::Row Check::row() const {
  const auto known = [&](double value) {
    return samples_ > 0 ? harness::Cell(value) : harness::Cell();
  };
  return {part_.claim,
          part_.quantity,
          samples_,
          known(bound_),
          known(worst_),
          ratio(),
          kVerdicts.at(static_cast<std::size_t>(verdict())),
          part_.allowance};
}

void Evidence::judge(Part part, std::optional<double> value, std::optional<double> bound) {
  if (!part.claim.empty()) {
    measurements_.emplace_back(std::move(part), value, bound);
  }
}

void Evidence::add_witness(const std::string& path, const Matrix& matrix) {
  for (const auto& row : matrix.rowwise()) {
    witnesses_[path] += harness::to_csv(harness::Row(row.begin(), row.end()));
  }
}

void Evidence::append(std::vector<Evidence> parts) {
  for (Evidence& part : parts) {
    std::ranges::move(part.rows_, std::back_inserter(rows_));
    std::ranges::move(part.measurements_, std::back_inserter(measurements_));
  }
}

void Evidence::gather(const harness::Workers& workers, const std::string& label, std::size_t count,
                      const std::function<void(std::size_t, Evidence&)>& task) {
  std::vector<Evidence> parts(count);
  workers.for_each(label, count, [&](std::size_t k) { task(k, parts[k]); });
  append(std::move(parts));
}

harness::Results Evidence::results(const std::vector<harness::TableSchema>& schemas) && {
  std::map<const Claim*, std::vector<Check>> checks;  // whose keys point into the catalogue
  for (const auto& [part, value, bound] : measurements_) {
    if (find_claim(part.claim) == nullptr) {
      throw std::logic_error("the catalogue has no claim '" + part.claim + "'");
    }
    std::vector<Check>& parts = checks[find_claim(part.claim)];
    const auto known = std::ranges::find(parts, part.quantity, &Check::quantity);
    (known == parts.end() ? parts.emplace_back(part) : *known).add(value, bound);
  }
  for (const auto& [claim, parts] : checks) {
    for (const Check& check : parts) {
      add_row(kClaimsFile, check.row());
    }
  }
  harness::Results results = empty_results(schemas);
  for (auto& [file, row] : rows_) {
    results.tables.at(file).add_row(std::move(row));
  }
  results.files = std::move(witnesses_);
  return results;
}

harness::TableSchema claims_schema() {
  using harness::Meaning;
  // Searches on two machines agree to about 1e-8 of the worst case that they find.
  constexpr double kNoise = 1e-8;
  constexpr double kRelativeSearchNoise = 5e-7;
  const auto measured = [](const char* name) {
    return harness::Column{.name = name,
                           .noise = kNoise,
                           .relative_noise = kRelativeSearchNoise,
                           .meaning_of_row = [](const harness::Table& table, std::size_t row) {
                             return table.text(row, "quantity").ends_with(kShortSearch)
                                        ? Meaning::informative
                                        : Meaning::value;
                           }};
  };
  return {kClaimsFile,
          {{"claim", Meaning::key},
           {"quantity", Meaning::key},
           // Rounding may take a few inputs out of a claim's domain.
           {"samples", Meaning::score, 1.0, 0.1},
           measured("bound").bounding("worst"),
           measured("worst").following("bound"),
           measured("ratio").following("bound").labelled("ratio of value to bound"),
           {"verdict", Meaning::verdict},
           harness::Column{"allowance"}.added_later()},
          {{.quantity = "ratio", .series = {"claim"}}},
          is_retired};
}

bool is_retired(const harness::Table& table, std::size_t row) {
  const std::string& claim = table.text(row, "claim");
  const std::string& quantity = table.text(row, "quantity");
  return claim == "sharp-cayley-refined" || claim == "sharp-cayley-conjecture" ||
         claim == "erratum-conclusion-radii" ||
         (claim == "figure-2" && (quantity.find("RN beats neither") != std::string::npos ||
                                  quantity.find("RN is never") != std::string::npos));
}

}  // namespace stiefel::audit
