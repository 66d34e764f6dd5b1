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
