#include "studies/audit/search/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "harness/csv.hpp"

namespace stiefel::audit {

void Evidence::judge(Part part, std::optional<double> value, std::optional<double> bound) {
  if (!part.claim.empty()) {
    measurements_.push_back({std::move(part), value, bound});
  }
}

std::string Evidence::add_witness(const std::string& name, Shape shape,
                                  const std::vector<std::string>& input_names,
                                  const std::vector<Matrix>& inputs) {
  std::string stem = fmt::format("witnesses/{}-{}x{}", name, shape.n, shape.p);
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    std::string& text = witnesses_[fmt::format("{}-{}.csv", stem, input_names.at(k))];
    for (const auto& row : inputs[k].rowwise()) {
      text += harness::to_csv(harness::Row(row.begin(), row.end()));
    }
  }
  return stem;
}

void Evidence::gather(const harness::Workers& workers, const std::string& label, std::size_t count,
                      const std::function<void(std::size_t, Evidence&)>& task) {
  std::vector<Evidence> parts(count);
  workers.for_each(label, count, [&](std::size_t k) { task(k, parts[k]); });
  for (Evidence& part : parts) {
    std::ranges::move(part.rows_, std::back_inserter(rows_));
    std::ranges::move(part.measurements_, std::back_inserter(measurements_));
  }
}

harness::Results Evidence::results(const std::vector<harness::TableSchema>& schemas) && {
  harness::Results results = empty_results(schemas);
  for (auto& [file, row] : rows_) {
    results.tables.at(file).add_row(std::move(row));
  }
  Claims claims;
  for (const auto& [part, value, bound] : measurements_) {
    claims.check(part).add(value, bound);
  }
  results.tables[kClaimsFile] = claims.table();
  results.files = std::move(witnesses_);
  return results;
}

}  // namespace stiefel::audit
