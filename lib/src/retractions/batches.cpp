// The public functions on batches, as calls of the table of maps.

#include <initializer_list>
#include <numeric>

#include "linalg/lanes/batch_loop.hpp"
#include "stiefel/geometry/batch_maps.hpp"
#include "stiefel/retractions/batch_charts.hpp"
#include "stiefel/retractions/named_maps.hpp"

namespace stiefel {
namespace {

/// Returns the items whose Log is not proven shortest.
std::vector<Index> run_batch(std::string_view name, const OutputBatch& out,
                             std::initializer_list<InputBatch> arguments, double beta = kEuclidean,
                             const ChartType* chart = nullptr) {
  const MapSignature& map = map_signature(name);
  const bool gives_matrix = map.result == MapSignature::Result::matrix;
  const Index rows = gives_matrix ? arguments.begin()->first.rows() : 1;
  const Index columns = gives_matrix ? arguments.begin()->first.cols() : 1;
  MapCall call{.axes = {out.count}, .chart = chart, .beta = beta};
  bool overlaps = false;
  for (const InputBatch& argument : arguments) {
    detail::require_room(out, argument.count, rows, columns);
    call.operands.push_back({argument.first, {argument.step}});
    overlaps = overlaps || (out.count > 0 && detail::batches_may_overlap(out, argument));
  }
  Matrix room(rows, overlaps ? columns * out.count : 0);
  const OutputBatch place =
      overlaps ? OutputBatch(room.leftCols(columns), out.count, rows * columns) : out;
  call.out = place.first;
  call.out_step = place.step;
  call.numbers = place.first.data();
  std::vector<Index> unproven = apply_map(map, call).unproven;
  for (Index item = 0; overlaps && item < out.count; ++item) {
    copy_into(out[item], place[item]);
  }
  return unproven;
}

}  // namespace

void for_each_item(std::span<const Index> axes, const std::function<void(Index)>& job) {
  std::vector<Index> items(std::reduce(axes.begin(), axes.end(), Index{1}, std::multiplies<>()));
  std::iota(items.begin(), items.end(), Index{0});
  detail::run_singles(items, job, axes);
}

void project_to_manifold_batch(const OutputBatch& out, const InputBatch& matrices) {
  run_batch("project_to_manifold", out, {matrices});
}

void project_to_tangent_batch(const OutputBatch& out, const InputBatch& points,
                              const InputBatch& matrices) {
  run_batch("project_to_tangent", out, {points, matrices});
}

void retract_batch(const OutputBatch& out, const ChartType& type, const InputBatch& anchors,
                   const InputBatch& tangents, double beta) {
  run_batch("retract", out, {anchors, tangents}, beta, &type);
}

void inverse_batch(const OutputBatch& out, const ChartType& type, const InputBatch& anchors,
                   const InputBatch& points, double beta) {
  run_batch("inverse", out, {anchors, points}, beta, &type);
}

void exponential_batch(const OutputBatch& out, const InputBatch& points, const InputBatch& tangents,
                       double beta) {
  retract_batch(out, chart_type("riemann"), points, tangents, beta);
}

std::vector<Index> logarithm_batch(const OutputBatch& out, const InputBatch& from,
                                   const InputBatch& to, double beta) {
  return run_batch("inverse", out, {from, to}, beta, &chart_type("riemann"));
}

std::vector<Index> distance_batch(Eigen::Ref<Vector> out, const InputBatch& from,
                                  const InputBatch& to, double beta) {
  const OutputSpan first(out.data(), 1, 1, StorageOrder::by_columns);
  return run_batch("distance", {first, out.size(), 1}, {from, to}, beta);
}

}  // namespace stiefel
