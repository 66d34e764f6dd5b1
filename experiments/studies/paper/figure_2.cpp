#include "studies/paper/figure_2.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stiefel::experiments {

std::optional<double> published_distance(std::int64_t n, std::int64_t p, std::string_view metric) {
  for (const PublishedDistance& published : kPublishedDistances) {
    if (published.n == n && p == kPaperColumns && published.metric == metric) {
      return published.distance;
    }
  }
  return std::nullopt;
}

PaperErrors paper_errors(const CurveErrors& errors) {
  PaperErrors largest;
  int undefined = 0;
  for (const HermiteErrors& own : errors) {
    const auto paper = std::ranges::find(kPaperMethods, own.method->name, &PaperMethod::chart);
    if (paper != kPaperMethods.end() && own.method->is_chosen && own.frobenius.size() > 2) {
      largest[paper->label] = own.frobenius.maxCoeff();
      undefined += own.undefined ? 1 : 0;
    }
  }
  return largest.size() == kPaperMethods.size() && undefined < 2 ? largest : PaperErrors();
}

void check_ranking(audit::Evidence& evidence, const std::string& scope,
                   const harness::Config& config, std::int64_t n, const PaperErrors& errors) {
  const bool is_judged =
      !errors.empty() && config.integer("p") == kPaperColumns && config.text("anchor") == "start";
  // Each ratio is at most 1 where the remark is true.
  const auto remark = [&](std::int64_t rows, const char* wording, double ratio) {
    evidence.judge(
        {"figure-2", fmt::format("St({},{}), {}, {}", rows, kPaperColumns, wording, scope)}, ratio,
        is_judged && rows == n ? std::optional(1.0) : std::nullopt);
  };
  const auto error = [&](const char* label) { return is_judged ? errors.at(label) : 1.0; };
  const double pl = error("PL");
  const double cay = error("Cay");
  const double rn = error("RN");
  remark(80, "Cay is best: Cay / min(PL, RN)", cay / std::min(pl, rn));
  remark(80, "PL is worst: max(Cay, RN) / PL", std::max(cay, rn) / pl);
  remark(80, "RN is not the best: min(PL, Cay) / RN", std::min(pl, cay) / rn);
  remark(800, "PL is best: PL / min(Cay, RN)", pl / std::min(cay, rn));
  remark(800, "RN is not the best: min(PL, Cay) / RN", std::min(pl, cay) / rn);
}

}  // namespace stiefel::experiments
