// A call of a map: the checks of its shapes, and each item that the lanes leave.

#include "stiefel/retractions/named_maps.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <string>

#include "geometry/arguments.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/embedding.hpp"
#include "linalg/lanes/batch_loop.hpp"
#include "linalg/pieces.hpp"
#include "retractions/map_table.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel {
namespace detail {
namespace {

Index columns_of(const MapCall& call, std::size_t k) {
  return call.operands[k].first.cols() / (call.is_complex ? 2 : 1);
}

void require_operands(const MapSignature& map, const MapCall& call) {
  if (call.operands.size() != map.kinds.size()) {
    throw InvalidArgument("the map takes another number of matrices");
  }
  const auto rows = [&](std::size_t k) { return call.operands[k].first.rows(); };
  const auto shape = [&](std::size_t k) {
    return std::string(map.operands.at(k)) + " is " + std::to_string(rows(k)) + "x" +
           std::to_string(columns_of(call, k));
  };
  for (std::size_t k = 0; k < call.operands.size(); ++k) {
    if (columns_of(call, k) == 0 || rows(k) < columns_of(call, k)) {
      throw InvalidArgument(shape(k) + ", but needs at least one column, and as many rows");
    }
    if (rows(k) != rows(0) || (columns_of(call, k) != columns_of(call, 0) &&
                               map.result != MapSignature::Result::angles)) {
      throw InvalidArgument(shape(k) + ", but " + shape(0));
    }
    const auto& [first, steps, singles] = call.operands[k];
    if (steps.size() != call.axes.size() ||
        (singles != nullptr && first.stride() != runs_of(first).second) ||
        (call.is_complex && (!first.by_rows() || first.cols() % 2 != 0))) {
      throw InvalidArgument(shape(k) + ", but its steps or its storage order do not fit the call");
    }
  }
}

/// The number of items, for all of which there must be room.
Index checked_count(const MapSignature& map, const MapCall& call) {
  Index count = 1;
  for (const Index length : call.axes) {
    count = length < 0 || count < 0 ? -1 : count * length;
  }
  const bool gives_matrix = map.result == MapSignature::Result::matrix;
  if (count < 0 || (count > 0 && call.numbers == nullptr && (!gives_matrix || map.numbers > 0))) {
    throw InvalidArgument("the call has an axis of negative length, or no room for its numbers");
  }
  if (gives_matrix) {
    const InputSpan& first = call.operands[0].first;
    require_room({call.out, count, call.out_step}, count, first.rows(), first.cols());
    if (call.is_complex && !call.out.by_rows()) {
      throw InvalidArgument("a complex result must be stored by rows");
    }
  }
  return count;
}

/// Sets the factor that makes a point orthonormal, and returns its defect.
double restore_point_of(const MapCall& call, Operand& point) {
  const bool is_clean = call.lost_digits != LostDigits::expected && probes_show_orthonormal(point);
  const double defect = is_clean ? 0.0 : restore_by_factor(point, {.is_embedded = call.is_complex});
  // With few rows, one product with the factor costs less than its products with small matrices.
  constexpr Index kLeastAspect = 3;
  if (defect > 0.0 && point.entries.rows() < kLeastAspect * point.cols()) {
    Operand restored = point.with_room(point.cols());
    combine_columns({{point.entries, &point.factor}}, {}, &restored.room->span);
    point = std::move(restored);
  }
  point.is_checked = true;
  return defect;
}

/// A vector to transport has the scale of a cost, which is arbitrary. So nothing can judge its
/// normal part, and it is projected.
void restore_vector(const Operand& point, Operand& vector) {
  vector.normal_limit = HUGE_VAL;
  if (require_tangent(point, vector, vector.name).size() != 0) {
    Operand projected = vector.with_room(vector.cols());
    gradient_of(point, vector, kEuclidean, &projected.room->span);
    vector = std::move(projected);
  }
  vector.is_checked = true;
}

/// A map meets a NaN in its own real form of an operand, so the caller's is searched instead.
void run_naming_operands(const MapEntry& map, MapItem& item) {
  try {
    map.run(item);
  } catch (const InvalidArgument&) {
    for (const Operand& operand : item.in) {
      if (operand.entries.data() != nullptr && *operand.name != 0) {
        require_finite(operand.entries, operand.name, operand.is_complex ? 2 : 1);
      }
    }
    throw;
  }
}

}  // namespace

MapItem::MapItem(const MapSignature& signature, const MapCall& whole, Index item)
    : map(signature), call(whole) {
  const bool restores = call.lost_digits != LostDigits::refused;
  for (std::size_t k = 0; k < call.operands.size(); ++k) {
    const auto& [first, steps, singles] = call.operands[k];
    const Index offset = offset_of(steps, call.axes, item);
    Operand& operand = in.at(k);
    if (singles == nullptr) {
      operand.entries = InputBatch(first, 1, offset)[1];
    } else {
      operand = Operand(first).with_room(first.cols());
      std::copy_n(singles + offset, first.size(), operand.room->span.data());
    }
    operand.is_complex = call.is_complex;
    operand.name = map.operands.at(k);
    operand.restored_defect = restores ? &restored_defect : nullptr;
    const char kind = map.kinds[k];
    if (restores && (kind == 'P' || (kind == 'B' && call.beta != kEuclidean))) {
      restored_defect = std::max(restored_defect, restore_point_of(call, operand));
    } else if (restores && kind == 'V') {
      restore_vector(in[0], operand);
    }
  }
  if (map.result == MapSignature::Result::matrix) {
    out = OutputBatch(call.out, 1, call.out_step)[item];
  }
  const bool gives_angles = map.result == MapSignature::Result::angles;
  numbers = call.numbers + item * (gives_angles ? std::min(columns_of(call, 0), columns_of(call, 1))
                                                : map.numbers);
}

void MapItem::form() {
  if (const std::size_t first = map.kinds.find('T'); call.lost_digits != LostDigits::refused) {
    for (std::size_t k = first; k < map.kinds.size(); ++k) {
      in.at(k) = checked_tangent(in.at(first - 1), in.at(k), map.operands.at(k));
    }
  }
  for (Operand& operand : in) {
    operand = operand.formed();
  }
  if (call.is_complex) {
    out = embedded_out.emplace(in[0].rows(), in[0].cols(), true).span;
  }
}

}  // namespace detail

MapRemarks apply_map(const MapSignature& map, const MapCall& call) {
  const auto& entry = static_cast<const detail::MapEntry&>(map_signature(map.name));
  detail::require_beta(call.beta);
  detail::require_operands(entry, call);
  const Index count = detail::checked_count(entry, call);
  MapRemarks remarks;
  std::mutex guard;
  const auto run_item = [&](Index item) {
    detail::MapItem x(entry, call, item);
    const OutputSpan out = x.out;
    detail::run_naming_operands(entry, x);
    if (x.embedded_out) {
      detail::require_complex(detail::extract(out, x.out));
    }
    const bool is_restored = x.restored_defect > detail::told_defect(call);
    if (is_restored || x.is_unproven) {
      const std::lock_guard lock(guard);
      remarks.restored += is_restored ? 1 : 0;
      remarks.unproven.insert(remarks.unproven.end(), x.is_unproven ? 1 : 0, item);
    }
  };
  detail::run_singles(detail::run_on_lanes(entry, call, count, remarks), run_item, call.axes);
  std::ranges::sort(remarks.unproven);
  return remarks;
}

}  // namespace stiefel
