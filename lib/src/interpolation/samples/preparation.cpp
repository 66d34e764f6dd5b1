#include "interpolation/samples/preparation.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/core/node_checks.hpp"
#include "interpolation/samples/aligning.hpp"
#include "linalg/checks.hpp"
#include "stiefel/interpolation/nodes.hpp"

namespace stiefel::detail {
namespace {

/// A parameter this close to a whole number of periods from the first is that one again.
constexpr double kPeriodRounding = 1e-9;

/// Nodes coincide below this fraction of the adjacent spacing: rounding would dominate their slope.
constexpr double kRepeatedNode = 1e-7;

/// Bases at coincident nodes are duplicates within these relative and absolute tolerances.
constexpr double kRepeatedShare = 1e-3;
constexpr double kRepeatedShareAfterPeriod = 0.5;
constexpr double kRepeatedGap = 1e-5;

/// The tolerance for noisy duplicates, as a multiple of the largest gap between distinct nodes.
constexpr double kNoisyRepeatGap = 2.0;

void wrap_into_period(Matrix& nodes, double period) {
  if (nodes.cols() != 1) {
    throw InvalidArgument("a period needs samples with one parameter");
  }
  const double start = nodes.minCoeff();
  for (double& t : nodes.reshaped()) {
    const double laps = (t - start) / period;
    const bool is_start = laps > 0.5 && std::abs(laps - std::round(laps)) < kPeriodRounding;
    t = is_start ? start : t - period * std::floor(laps);
  }
}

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

/// Fills Dataset::used, omitting duplicates of a neighbour at nearly the same parameter. If
/// `are_noisy`, duplicates are averaged. Throws InvalidArgument if two samples at the same
/// parameter differ too much.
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

/// Fills Dataset::axes.
void order_axes(Dataset& data) {
  Vector trends = Vector::Zero(data.nodes.cols());
  const Matrix scaled = scale_to_nodes(data.nodes, data.nodes);
  for (Index i = 0; trends.size() > 1 && i < scaled.rows(); ++i) {
    // The measure is arbitrary, but must be invariant to units and signs and rarely tie.
    trends += data.error(data.bases[i].value, data.anchor()) * scaled.row(i).transpose();
  }
  data.axes = index_range(0, trends.size());
  std::ranges::stable_sort(data.axes, {}, [&](Index j) { return trends[j]; });
}

}  // namespace

Dataset prepare_dataset(Dataset data, const FitOptions& options, std::vector<Remark>& remarks) {
  const bool is_noisy = options.smoothing > 0.0 || (options.recipe && options.recipe->smooths);
  require_nodes(data.nodes);
  if (!is_noisy) {
    order_of_distinct_nodes(data.nodes);
  }
  if (options.period) {
    wrap_into_period(data.nodes, *options.period);
  }
  if (data.nodes.cols() > 1) {
    require_spanning_nodes(data.nodes);
  }
  data.anchor_sample = options.anchor_sample.value_or(middle_node(data.nodes));
  if (data.anchor_sample < 0 || data.anchor_sample >= data.nodes.rows()) {
    throw InvalidArgument("the anchor's index is not that of a sample");
  }
  const Index modes = data.columns / data.width();
  if (options.leading > modes) {
    throw InvalidArgument("there are " + std::to_string(modes) + " columns, so " +
                          std::to_string(options.leading) + " cannot be the leading ones");
  }
  if (data.values = options.values; data.values.size() != 0) {
    require_shape(data.values, data.nodes.rows(), modes,
                  "the matrix of values, a row for each sample,");
    require_finite(data.values, "the matrix of values");
  }
  data.steps = unmeasured_steps(data);
  const bool is_automatic = data.alignment == Alignment::automatic;
  if (is_automatic) {
    data.alignment = choose_alignment(data, options.rank > 0, remarks);
    remarks.push_back(
        {false, "alignment", "chose the alignment " + std::string(alignment_name(data.alignment))});
  }
  const Index leading = options.leading == modes ? 0 : data.width() * options.leading;
  align_dataset(data, leading, is_automatic, remarks);
  std::ranges::move(measure_steps(data), std::back_inserter(remarks));
  leave_out_repeats(data, is_noisy, remarks);
  order_axes(data);
  find_seam(data, remarks);
  return data;
}

Dataset span_dataset(Dataset data) {
  const Index leading = data.leading.empty() ? 0 : data.leading_columns();
  data.alignment = Alignment::procrustes;
  data.values = data.order = data.twist = Matrix();
  data.leading.clear();
  Remarks unsaid;
  align_dataset(data, leading, false, unsaid);
  measure_steps(data);
  return data;
}

}  // namespace stiefel::detail
