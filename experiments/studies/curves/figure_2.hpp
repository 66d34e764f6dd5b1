#pragma once

// What the paper prints about Figure 2.

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "studies/claims/claims.hpp"

namespace stiefel::experiments {

inline constexpr const char* kFigure2Claim = "figure-2";
inline constexpr std::int64_t kFigure2Columns = 40;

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

/// The largest errors over t of the paper's three methods on one curve.
struct MethodErrors {
  double pl = 0.0;   ///< polar-light-cayley
  double cay = 0.0;  ///< cayley
  double rn = 0.0;   ///< riemann
};

/// From the largest errors by chart name, which are infinite for an undefined method, so that it
/// ranks last. Empty unless all three were run, and at most one is undefined.
std::optional<MethodErrors> paper_methods(const std::map<std::string, double>& errors);

/// The methods from best to worst: "PL < Cay < RN".
std::string ranking_text(const MethodErrors& errors);

/// Tests the paper's remarks on the ranking against one curve, if it has one of the paper's shapes
/// and `errors` are given. `scope` ends the name of each quantity.
void check_ranking(audit::Claims& claims, const std::string& scope, std::int64_t n, std::int64_t p,
                   const std::optional<MethodErrors>& errors);

/// claims.csv, which is empty unless the config has the paper's curve.
harness::Table claims_on_curve(const harness::Config& config, const audit::Claims& claims);

}  // namespace stiefel::experiments
