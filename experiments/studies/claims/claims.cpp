#include "studies/claims/claims.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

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

Check& Claims::check(const Part& part) {
  for (Check& check : checks_) {
    if (check.part().claim == part.claim && check.part().quantity == part.quantity) {
      return check;
    }
  }
  if (find_claim(part.claim) == nullptr) {
    throw std::logic_error("the catalogue has no claim '" + part.claim + "'");
  }
  return checks_.emplace_back(part);
}

harness::Table Claims::table() const {
  harness::Table table = claims_schema().empty_table();
  for (const Claim& claim : claim_catalogue()) {
    for (const Check& check : checks_) {
      if (check.part().claim == claim.id) {
        table.add_row(check.row());
      }
    }
  }
  return table;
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
