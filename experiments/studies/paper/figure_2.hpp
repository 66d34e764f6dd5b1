#pragma once

// What the paper prints about Figure 2.

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "studies/claims/claims.hpp"
#include "studies/curves/hermite_study.hpp"

namespace stiefel::experiments {

struct PaperMethod {
  const char* chart;
  const char* label;
  const char* in_words;
};
inline constexpr std::array<PaperMethod, 3> kPaperMethods = {
    {{"polar-light-cayley", "PL", "Polar-light"},
     {"cayley", "Cay", "Cayley"},
     {"riemann", "RN", "The interpolant in normal coordinates"}}};

struct PublishedDistance {
  std::int64_t n;
  const char* metric;
  double distance;
};
inline constexpr std::array<PublishedDistance, 4> kPublishedDistances = {
    {{80, "canonical", 4.76},
     {80, "euclidean", 5.30},
     {800, "canonical", 4.30},
     {800, "euclidean", 4.35}}};

/// Empty for a shape that the paper does not treat.
std::optional<double> published_distance(std::int64_t n, std::int64_t p, std::string_view metric);

/// The largest errors over t of the paper's methods on one curve, by their labels. An undefined
/// method has an infinite error, and so ranks last.
using PaperErrors = std::map<std::string, double>;

/// Empty unless all three were run, at most one is undefined, and there is a step between the ends.
PaperErrors paper_errors(const CurveErrors& errors);

/// Tests the paper's remarks on the ranking against one curve, if the config is the paper's and the
/// errors are not empty. `scope` ends the name of each quantity.
void check_ranking(audit::Evidence& evidence, const std::string& scope,
                   const harness::Config& config, std::int64_t n, const PaperErrors& errors);

}  // namespace stiefel::experiments
