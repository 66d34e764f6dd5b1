#include "studies/curves/figure_2.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "studies/curves/chosen_curve.hpp"

namespace stiefel::experiments {
namespace {

struct RankingRemark {
  std::int64_t n;
  const char* wording;
  double (*ratio)(const MethodErrors&);  // at most 1 where the remark is true
};

constexpr auto kRnIsNotBest = [](const MethodErrors& e) { return std::min(e.pl, e.cay) / e.rn; };

constexpr std::array<RankingRemark, 5> kRankingRemarks = {
    {{80, "Cay is best: Cay / min(PL, RN)",
      [](const MethodErrors& e) { return e.cay / std::min(e.pl, e.rn); }},
     {80, "PL is worst: max(Cay, RN) / PL",
      [](const MethodErrors& e) { return std::max(e.cay, e.rn) / e.pl; }},
     {80, "RN is not the best: min(PL, Cay) / RN", kRnIsNotBest},
     {800, "PL is best: PL / min(Cay, RN)",
      [](const MethodErrors& e) { return e.pl / std::min(e.cay, e.rn); }},
     {800, "RN is not the best: min(PL, Cay) / RN", kRnIsNotBest}}};

}  // namespace

std::optional<double> published_distance(std::int64_t n, std::int64_t p, std::string_view metric) {
  for (const PublishedDistance& published : kPublishedDistances) {
    if (published.n == n && p == kFigure2Columns && published.metric == metric) {
      return published.distance;
    }
  }
  return std::nullopt;
}

std::optional<MethodErrors> paper_methods(const std::map<std::string, double>& errors) {
  const auto pl = errors.find("polar-light-cayley");
  const auto cay = errors.find("cayley");
  const auto rn = errors.find("riemann");
  if (pl == errors.end() || cay == errors.end() || rn == errors.end()) {
    return std::nullopt;
  }
  const std::array all = {pl->second, cay->second, rn->second};
  if (std::ranges::count(all, HUGE_VAL) > 1) {
    return std::nullopt;
  }
  return MethodErrors{pl->second, cay->second, rn->second};
}

std::string ranking_text(const MethodErrors& errors) {
  std::array<std::pair<double, std::string_view>, 3> order = {
      {{errors.pl, "PL"}, {errors.cay, "Cay"}, {errors.rn, "RN"}}};
  std::sort(order.begin(), order.end());
  return fmt::format("{} < {} < {}", order[0].second, order[1].second, order[2].second);
}

void check_ranking(audit::Claims& claims, const std::string& scope, std::int64_t n, std::int64_t p,
                   const std::optional<MethodErrors>& errors) {
  for (const RankingRemark& remark : kRankingRemarks) {
    audit::Check& check =
        claims.check({kFigure2Claim, fmt::format("St({},{}), {}, {}", remark.n, kFigure2Columns,
                                                 remark.wording, scope)});
    if (errors && remark.n == n && p == kFigure2Columns) {
      check.add(remark.ratio(*errors), 1.0);
    }
  }
}

harness::Table claims_on_curve(const harness::Config& config, const audit::Claims& claims) {
  return config.text("curve") == kPaperCurve ? claims.table() : audit::Claims().table();
}

}  // namespace stiefel::experiments
