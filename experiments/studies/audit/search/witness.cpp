#include "studies/audit/search/witness.hpp"

#include <fmt/format.h>

#include "harness/csv.hpp"

namespace stiefel::audit {

std::string witness_stem(std::string_view name, Shape shape) {
  return fmt::format("witnesses/{}-{}x{}", name, shape.n, shape.p);
}

void save_witness(const std::string& stem, std::string_view input, const Matrix& matrix,
                  harness::Results& results) {
  std::string text;
  for (const auto& row : matrix.rowwise()) {
    text += harness::to_csv(harness::Row(row.begin(), row.end()));
  }
  results.files[fmt::format("{}-{}.csv", stem, input)] = text;
}

}  // namespace stiefel::audit
