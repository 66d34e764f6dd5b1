#include <algorithm>
#include <cmath>
#include <set>

#include "interpolation/model/fitted.hpp"
#include "interpolation/select/gaps.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel {
namespace detail {
namespace {

constexpr Index kMostSuggestions = 10000;

/// The number of gaps whose error is estimated: a base count, plus some for each suggestion.
constexpr Index kEstimatedCandidates = 200;
constexpr Index kCandidatesPerSuggestion = 8;

struct SampleCandidate {
  GapPoint gap;
  Index node = 0;
  double estimate = 0.0;
  double priority = 0.0;
};

std::vector<SampleCandidate> all_candidates(const Layout& layout, Index samples, Index count) {
  const Index parts = 2 * (1 + 2 * count / (samples - 1));
  std::set<std::pair<Index, Index>> seen;
  std::vector<SampleCandidate> candidates;
  for (Index node = 0; node < layout.size(); ++node) {
    std::vector<GapPoint> gaps = gap_points_near(layout, node, parts);
    if (layout.dimension() > 1) {
      gaps.push_back(gap_point_across(layout, node));
    }
    for (GapPoint& gap : gaps) {
      const Index other = gap.neighbour;
      if (layout.nodes[std::min(node, other)].lap == 0 && gap.clearance > 0.0 &&
          !seen.contains({other, node})) {
        seen.emplace(node, other);
        candidates.push_back({std::move(gap), node});
      }
    }
  }
  return candidates;
}

/// The widest gaps, and those beside the roughest samples.
std::vector<SampleCandidate> most_promising(const Fitted& fitted, std::vector<SampleCandidate> all,
                                            Index count) {
  if (std::ssize(all) <= count) {
    return all;
  }
  const Layout& layout = fitted.curve.layout();
  const Dataset& data = *fitted.data;
  const Curve cubic = cubic_probe(data, fitted.curve.recipe().logarithmic);
  std::vector<double> residuals(data.nodes.rows());
  parallel_for(std::ssize(data.used), [&](Index k) {
    const std::optional<Residual> residual = local_residual(cubic, data.used[k]);
    residuals[data.used[k]] = residual ? residual->size : data.largest_error();
  });
  std::vector<double> clearances;
  std::vector<double> risks;
  for (const SampleCandidate& candidate : all) {
    clearances.push_back(candidate.gap.clearance);
    risks.push_back(std::sqrt(clearances.back()) *
                    (residuals[layout.nodes[candidate.node].sample] +
                     residuals[layout.nodes[candidate.gap.neighbour].sample]));
  }
  const std::vector<std::size_t> widest = descending(clearances);
  const std::vector<std::size_t> riskiest = descending(risks);
  std::set<std::size_t> chosen(widest.begin(), widest.begin() + count / 4);
  for (auto next = riskiest.begin(); std::ssize(chosen) < count; ++next) {
    chosen.insert(*next);
  }
  std::vector<SampleCandidate> kept(chosen.size());
  std::ranges::transform(chosen, kept.begin(), [&](std::size_t k) { return std::move(all[k]); });
  return kept;
}

std::vector<Suggestion> suggest_samples(const Fitted& fitted, Index count) {
  const Layout& layout = fitted.curve.layout();
  std::vector<SampleCandidate> candidates =
      most_promising(fitted, all_candidates(layout, std::ssize(fitted.data->used), count),
                     kEstimatedCandidates + kCandidatesPerSuggestion * count);
  fitted.estimator();  // Build it before the parallel loop occupies the threads.
  parallel_for(std::ssize(candidates), [&](Index k) {
    SampleCandidate& candidate = candidates[k];
    const Vector parameter = layout.scaling.parameter(candidate.gap.position);
    // Where there is no result at all, a sample is needed most.
    candidate.estimate = fitted.data->largest_error();
    succeeds([&] { candidate.estimate = fitted.estimate(parameter, fitted.predict(parameter)); });
    candidate.priority = candidate.estimate;
  });
  std::vector<Suggestion> suggestions;
  while (std::ssize(suggestions) < count && !candidates.empty()) {
    const SampleCandidate best = std::ranges::max(candidates, {}, &SampleCandidate::priority);
    suggestions.push_back({layout.scaling.parameter(best.gap.position), best.estimate});
    // A new sample lowers the error near it at least as the square of the distance.
    for (SampleCandidate& other : candidates) {
      const double share =
          (other.gap.position - best.gap.position).cwiseProduct(layout.density).squaredNorm() /
          other.gap.clearance;
      other.priority = share < 1e-12 ? -1.0 : other.priority * share / (share + 2.0);
    }
    std::erase_if(candidates, [](const SampleCandidate& other) { return other.priority < 0.0; });
  }
  return suggestions;
}

}  // namespace
}  // namespace detail

std::vector<Suggestion> Model::suggest(Index count) const {
  if (count < 0 || count > detail::kMostSuggestions) {
    throw InvalidArgument("the count of suggestions must be from 0 to " +
                          std::to_string(detail::kMostSuggestions));
  }
  return count == 0 ? std::vector<Suggestion>() : detail::suggest_samples(*fitted_, count);
}

}  // namespace stiefel
