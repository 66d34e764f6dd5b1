#pragma once

#include <string>
#include <string_view>

#include "harness/experiment.hpp"
#include "studies/audit/search/parameters.hpp"

namespace stiefel::audit {

/// "witnesses/NAME-NxP".
std::string witness_stem(std::string_view name, Shape shape);

/// Adds STEM-INPUT.csv: the matrix alone, one line for each row, as stiefel-map reads it.
void save_witness(const std::string& stem, std::string_view input, const Matrix& matrix,
                  harness::Results& results);

}  // namespace stiefel::audit
