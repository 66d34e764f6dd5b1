#include "interpolation/samples/repeats.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "linalg/checks.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/polar.hpp"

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

/// Replaces the first member of the group by the group's mean.
void average(std::vector<Datum>& list, const std::vector<Index>& group) {
  Datum& mean = list[group[0]];
  for (int part = -1; part < std::ssize(mean.slopes); ++part) {
    Matrix& sum = part < 0 ? mean.value : mean.slopes[part];
    for (const Index i : std::span(group).subspan(1)) {
      sum += list[i].part(part);
    }
    sum /= static_cast<double>(group.size());
  }
}

void merge_samples(Dataset& data, const std::vector<Index>& group) {
  average(data.bases, group);
  data.lacks_slopes[group[0]] =
      std::ranges::any_of(group, [&](Index i) -> bool { return data.lacks_slopes[i]; });
  Datum& mean = data.bases[group[0]];
  for (Matrix& slope : mean.slopes) {
    slope = polar(Jet{mean.value, slope}).orthonormal.slope;
  }
  mean.value = polar(mean.value).orthonormal;
  if (!data.originals.empty()) {
    average(data.originals, group);
  }
}

}  // namespace

std::vector<Remark> leave_out_repeats(Dataset& data, bool are_noisy) {
  const Matrix scaled = scale_to_nodes(data.nodes, data.nodes);
  const auto length = [&](const Step& step) {
    return (scaled.row(step.to.sample) - scaled.row(step.from)).norm();
  };
  std::vector<double> longest(data.bases.size());
  std::vector<double> widest(data.bases.size());
  double widest_of_all = 0.0;
  for (const Step& step : data.steps) {
    for (const Index end : {step.to.sample, step.from}) {
      longest[end] = std::max(longest[end], step.to.lap == 0 ? length(step) : 0.0);
      widest[end] = std::max(widest[end], step.gap);
    }
    widest_of_all = std::max(widest_of_all, length(step) > 0.0 ? step.gap : 0.0);
  }
  std::vector<Remark> remarks;
  std::vector<Index> kept(data.bases.size());
  std::iota(kept.begin(), kept.end(), Index{0});
  std::map<Index, std::vector<Index>> groups;
  for (const Step& step : data.steps) {
    const Index i = step.to.sample;
    if (step.to.lap != 0 ||
        length(step) > kRepeatedNode * std::max(longest[i], longest[step.from])) {
      continue;
    }
    const bool is_one_place = length(step) == 0.0;
    const double share = is_one_place ? kRepeatedShareAfterPeriod : kRepeatedShare;
    const double allowed = are_noisy ? kNoisyRepeatGap * widest_of_all
                                     : share * std::max(widest[i], widest[step.from]);
    if (step.gap <= std::max(kRepeatedGap, allowed)) {
      kept[i] = kept[step.from];
      groups.try_emplace(kept[i], 1, kept[i]).first->second.push_back(i);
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
  for (const auto& entry : groups) {
    if (are_noisy) {
      merge_samples(data, entry.second);
    }
  }
  for (Index i = 0; i < std::ssize(kept); ++i) {
    if (kept[i] == i) {
      data.used.push_back(i);
    }
  }
  return remarks;
}

}  // namespace stiefel::detail
