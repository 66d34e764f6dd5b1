#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "harness/experiment.hpp"

namespace stiefel::audit {

inline constexpr const char* kClaimsFile = "claims.csv";

/// The share of a bound by which rounding may pass it.
inline constexpr double kRoundingAllowance = 1e-9;

/// Ends the quantity of a part whose inputs come from searches that were stopped early. Where those
/// end depends on the machine, so a comparison asks less of such a row.
inline constexpr std::string_view kShortSearch = ", after a short search";

/// From best to worst, and as claims.csv spells them.
enum class Verdict { holds, inconclusive, differs, violated };
inline constexpr std::array<std::string_view, 4> kVerdicts = {"holds", "inconclusive", "differs",
                                                              "violated"};

/// How the measured values must stand to their bounds, which are positive. The ratio is
/// value/bound, but bound/value for at_least, so that above 1 always means failure.
enum class Relation { at_most, at_least, equals };

/// One part of a claim: one row of claims.csv.
struct Part {
  std::string claim;     ///< an id of the catalogue
  std::string quantity;  ///< what is measured, in words; unique within the claim
  Relation relation = Relation::at_most;
  double allowance = kRoundingAllowance;  ///< relative to the bound
};

/// Gathers the measurements of one part and judges them. Add in a fixed order, from one thread.
class Check {
 public:
  explicit Check(Part part) : part_(std::move(part)) {}

  /// A sample without a bound lies outside the claim's domain, and is not counted. One without a
  /// value, or with NaN, is a failure of a solver. Of samples that tie to rounding the first
  /// stays the worst, so that the row is the same on every machine.
  void add(std::optional<double> value, std::optional<double> bound);

  /// If a sample is past its bound by more than the allowance: violated for a proven claim, and
  /// differs for an observation or an erratum. Otherwise inconclusive if there is no sample or a
  /// solver failed, and else holds.
  Verdict verdict() const;

  const Part& part() const { return part_; }
  std::optional<double> ratio() const;

  /// claim, quantity, samples, bound, worst, ratio, verdict, allowance.
  harness::Row row() const;

 private:
  Part part_;
  std::size_t samples_ = 0;
  std::size_t failures_ = 0;
  double worst_ = 0.0;
  double bound_ = 0.0;
};

/// The checks of one experiment.
class Claims {
 public:
  /// The check of that claim and quantity, made on first use. The reference stays valid.
  /// Throws std::logic_error for a claim that is not in the catalogue.
  Check& check(const Part& part);

  /// claims.csv, in the order of the catalogue.
  harness::Table table() const;

 private:
  std::deque<Check> checks_;
};

harness::TableSchema claims_schema();

/// Whether a stored row, with the columns claim and quantity, is one that only earlier releases
/// test. A comparison must not report it as lost.
bool is_retired(const harness::Table& table, std::size_t row);

}  // namespace stiefel::audit
