#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

#include "harness/experiment.hpp"
#include "stiefel/linalg/matrix.hpp"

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

  const std::string& quantity() const { return part_.quantity; }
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

/// What an experiment has found: rows of its tables, measurements for its claims, and witnesses.
class Evidence {
 public:
  void add_row(const char* file, harness::Row row) { rows_.emplace_back(file, std::move(row)); }

  /// As Check::add. Even without a bound, it gives the part its row. A part that names no claim is
  /// ignored.
  void judge(Part part, std::optional<double> value, std::optional<double> bound);

  /// Saves a matrix as a file that stiefel-map can read.
  void add_witness(const std::string& path, const Matrix& matrix);

  /// Takes over the rows and measurements of each, in order.
  void append(std::vector<Evidence> parts);

  /// Runs the tasks in parallel and appends what they find in order, so that the results do not
  /// depend on the number of threads.
  void gather(const harness::Workers& workers, const std::string& label, std::size_t count,
              const std::function<void(std::size_t, Evidence&)>& task);

  /// The tables of these schemas, with claims.csv in the order of the catalogue, and the witnesses.
  /// Throws std::logic_error for a claim that is not in the catalogue.
  harness::Results results(const std::vector<harness::TableSchema>& schemas) &&;

 private:
  std::vector<std::pair<const char*, harness::Row>> rows_;
  std::vector<std::tuple<Part, std::optional<double>, std::optional<double>>> measurements_;
  std::map<std::string, std::string> witnesses_;
};

harness::TableSchema claims_schema();

/// Whether a stored row, with the columns claim and quantity, is one that only earlier releases
/// test. A comparison must not report it as lost.
bool is_retired(const harness::Table& table, std::size_t row);

}  // namespace stiefel::audit
