#include <algorithm>
#include <cmath>

#include "interpolation/select/fold.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// Without singular values, the last of a basis's modes is taken to matter this much less.
constexpr double kLastModeWeight = 0.01;

/// Columns are modes of their own if the first keeps this cosine from each sample to the next.
constexpr double kSteadyModeCosine = 0.7;

/// For spans that come with their modes: each sample's directions, scaled by their importance.
std::vector<Matrix> weighted_directions(const Dataset& data) {
  const auto keeps_first_mode = [&](const Step& step) {
    const auto first = [&](Index i) { return data.originals[i].value.col(0); };
    return std::abs(first(step.from).dot(first(step.to.sample))) > kSteadyModeCosine;
  };
  if (data.freedom() != Freedom::span || data.originals.empty() || data.columns < 3 ||
      !data.leading.empty() ||
      !(data.has_snapshots || std::ranges::all_of(data.steps, keeps_first_mode))) {
    return {};
  }
  const Vector falling =
      Vector::LinSpaced(data.columns, 0.0, std::log(kLastModeWeight)).array().exp();
  std::vector<Matrix> directions;
  for (const Datum& original : data.originals) {
    const Matrix& given = original.value;
    Matrix& weighted = directions.emplace_back();
    if (data.has_snapshots) {
      const TruncatedSvd<Matrix> svd = truncated_svd(given, data.columns);
      weighted = svd.left * svd.values.col(0).asDiagonal();
    } else {
      weighted = given * falling.asDiagonal();
    }
    weighted *= std::sqrt(static_cast<double>(data.columns)) / weighted.norm();
  }
  return directions;
}

}  // namespace

Distance prediction_error(const Dataset& data) {
  return [&data, directions = weighted_directions(data)](const Matrix& a, const Matrix& b,
                                                         Index sample) {
    if (directions.empty()) {
      return data.error_near(a, b, sample);
    }
    const Matrix outside = b - product(a, transposed_product(a, b));
    const double weighted = product(outside, transposed_product(b, directions[sample])).norm();
    return std::sqrt(outside.norm() * weighted) / data.unit();
  };
}

}  // namespace stiefel::detail
