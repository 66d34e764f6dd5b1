#include "stiefel/retractions/registry.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "geometry/arguments.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel {

namespace detail {
#define CHART(name) ChartType name##_chart();
#include "retractions/charts.def"
#undef CHART
}  // namespace detail

std::span<const ChartType> chart_types() {
  static const std::vector<ChartType> types{
#define CHART(name) detail::name##_chart(),
#include "retractions/charts.def"
#undef CHART
  };
  return types;
}

const ChartType& chart_type(std::string_view name) {
  const auto found = std::ranges::find(chart_types(), name, &ChartType::name);
  if (found != chart_types().end()) {
    return *found;
  }
  std::string names;
  for (const ChartType& type : chart_types()) {
    names += (names.empty() ? "" : ", ") + std::string(type.name);
  }
  throw InvalidArgument("there is no chart '" + std::string(name) + "'; the charts are " + names);
}

std::unique_ptr<Chart> make_chart(std::string_view name, Matrix anchor, double beta) {
  detail::require_beta(beta);
  return chart_type(name).make(std::move(anchor), beta);
}

}  // namespace stiefel
