#include <algorithm>

#include "interpolation/samples/steps.hpp"
#include "linalg/checks.hpp"

namespace stiefel::detail {
namespace {

/// Nodes coincide below this fraction of the adjacent spacing: rounding would dominate their slope.
constexpr double kRepeatedNode = 1e-7;

/// Bases at coincident nodes are duplicates within these relative and absolute tolerances.
constexpr double kRepeatedShare = 1e-3;
constexpr double kRepeatedShareAfterPeriod = 0.5;
constexpr double kRepeatedGap = 1e-5;

/// The tolerance for noisy duplicates, as a multiple of the largest gap between distinct nodes.
constexpr double kNoisyRepeatGap = 2.0;

/// Makes the mean of count − 1 data that of `count`.
void add_to_mean(Datum& mean, const Datum& one, double count) {
  mean.value += (one.value - mean.value) / count;
  for (std::size_t j = 0; j < mean.slopes.size(); ++j) {
    mean.slopes[j] += (one.slopes[j] - mean.slopes[j]) / count;
  }
}

/// Replaces each sample that is kept by the mean of those that it stands for.
void average_repeats(Dataset& data, const std::vector<Index>& kept) {
  Vector counts = Vector::Ones(std::ssize(kept));
  for (Index i = 0; i < counts.size(); ++i) {
    if (const Index k = kept[i]; k != i) {
      add_to_mean(data.bases[k], data.bases[i], ++counts[k]);
      if (!data.originals.empty()) {
        add_to_mean(data.originals[k], data.originals[i], counts[k]);
      }
      data.lacks_slopes[k] = data.lacks_slopes[k] || data.lacks_slopes[i];
    }
  }
  for (const Index k : indices_where(counts.array() > 1.0)) {
    take_polar_factor(data.bases[k]);
  }
}

}  // namespace

void leave_out_repeats(Dataset& data, bool are_noisy, Remarks& remarks) {
  std::vector<double> longest(data.bases.size());
  std::vector<double> widest(data.bases.size());
  double widest_of_all = 0.0;
  for (const Step& step : data.steps) {
    for (const Index end : {step.to.sample, step.from}) {
      longest[end] = std::max(longest[end], step.length);
      widest[end] = std::max(widest[end], step.gap);
    }
    widest_of_all = std::max(widest_of_all, step.length > 0.0 ? step.gap : 0.0);
  }
  std::vector<Index> kept = index_range(0, data.nodes.rows());
  for (const Step& step : data.tree()) {
    const Index i = step.to.sample;
    if (step.length > kRepeatedNode * std::max(longest[i], longest[step.from])) {
      continue;
    }
    const bool is_one_place = step.length == 0.0;
    const double share = is_one_place ? kRepeatedShareAfterPeriod : kRepeatedShare;
    const double allowed = are_noisy ? kNoisyRepeatGap * widest_of_all
                                     : share * std::max(widest[i], widest[step.from]);
    if (step.gap <= std::max(kRepeatedGap, allowed)) {
      kept[i] = kept[step.from];
      remarks.push_back({false, "repeated",
                         data.name(i) +
                             (are_noisy ? " shares its parameter with " : " only repeats ") +
                             data.name(step.from) +
                             (are_noisy ? ", so they are averaged" : ", and is left out")});
    } else if (is_one_place) {
      throw_for_sample(
          i, InvalidArgument("it differs by " + show(step.gap) + " from " + data.name(step.from) +
                             (data.period ? ", a whole period away; check the period"
                                          : " at the same parameter, which is more than noise")));
    } else {
      remarks.push_back({true, "jump",
                         data.name(i) + " differs from " + data.name(step.from) +
                             " at nearly the same parameter, which no smooth curve can follow"});
    }
  }
  if (are_noisy) {
    average_repeats(data, kept);
  }
  data.used = index_range(0, data.nodes.rows());
  std::erase_if(data.used, [&](Index i) { return kept[i] != i; });
}

}  // namespace stiefel::detail
