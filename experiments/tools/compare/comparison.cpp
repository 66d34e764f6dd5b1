#include "tools/compare/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace stiefel::compare {

std::size_t Comparison::regressions() const {
  return std::ranges::count_if(findings, is_regression, &Finding::outcome);
}

std::vector<Finding> Comparison::ranked() const {
  std::vector<Finding> all = findings;
  for (const Quantity& quantity : quantities) {
    if (quantity.nearest.outcome == Outcome::same) {
      all.push_back(quantity.nearest);
    }
  }
  // What has no number, such as a verdict or a missing file, outranks any change of a number.
  std::ranges::stable_sort(all, std::greater(), [](const Finding& finding) {
    return std::tuple(is_regression(finding.outcome), finding.outcome != Outcome::same,
                      std::isnan(finding.excess) ? HUGE_VAL : std::abs(finding.excess),
                      finding.file.empty(), finding.row.empty());
  });
  return all;
}

std::vector<std::pair<std::string, std::vector<Finding>>> Comparison::groups() const {
  std::vector<std::pair<std::string, std::vector<Finding>>> all;
  std::map<std::string, std::size_t> places;
  for (const Finding& finding : ranked()) {
    if (is_regression(finding.outcome)) {
      const std::string name = finding.map.empty() ? finding.path() : finding.map;
      const std::size_t place = places.emplace(name, all.size()).first->second;
      all.resize(places.size(), {name, {}});
      all[place].second.push_back(finding);
    }
  }
  return all;
}

std::string counted(std::size_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace stiefel::compare
