#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "studies/audit/search/parameters.hpp"
#include "studies/claims/claims.hpp"

namespace stiefel::audit {

/// What an audit has found: rows of its tables, measurements for its claims, and witnesses.
class Evidence {
 public:
  void add_row(const char* file, harness::Row row) { rows_.emplace_back(file, std::move(row)); }

  /// As Check::add. A part that names no claim is ignored.
  void judge(Part part, std::optional<double> value, std::optional<double> bound);

  /// Saves each input as witnesses/NAME-NxP-INPUT.csv, which stiefel-map can read. Returns the
  /// common start of those paths.
  std::string add_witness(const std::string& name, Shape shape,
                          const std::vector<std::string>& input_names,
                          const std::vector<Matrix>& inputs);

  /// Runs the tasks in parallel and appends their rows and measurements in order, so that the
  /// results do not depend on the number of threads.
  void gather(const harness::Workers& workers, const std::string& label, std::size_t count,
              const std::function<void(std::size_t, Evidence&)>& task);

  /// The tables of these schemas, claims.csv and the witnesses.
  harness::Results results(const std::vector<harness::TableSchema>& schemas) &&;

 private:
  struct Measurement {
    Part part;
    std::optional<double> value;
    std::optional<double> bound;
  };

  std::vector<std::pair<const char*, harness::Row>> rows_;
  std::vector<Measurement> measurements_;
  std::map<std::string, std::string> witnesses_;
};

}  // namespace stiefel::audit
