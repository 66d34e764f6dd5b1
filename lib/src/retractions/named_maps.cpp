// A call of a map: the checks of its shapes, and each item that the lanes leave.

#include "stiefel/retractions/named_maps.hpp"

#include <algorithm>
#include <cmath>
#include <list>
#include <mutex>
#include <string>

#include "geometry/arguments.hpp"
#include "linalg/dense.hpp"
#include "linalg/embedding.hpp"
#include "linalg/lanes/batch_loop.hpp"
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
    const auto& [first, steps] = call.operands[k];
    if (steps.size() != call.axes.size() ||
        (call.is_complex && (!first.by_rows() || first.cols() % 2 != 0))) {
      throw InvalidArgument(
          shape(k) + ", but needs a step for each axis, and if complex must be stored by rows");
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

/// Rounded data nearly always show in the length of one column. Seeing that spares an exception.
bool looks_rounded(const InputSpan& point) {
  constexpr Index kMostRowsWorthALook = 2000;
  if (point.rows() > kMostRowsWorthALook) {
    return false;
  }
  double square = 0.0;
  for (Index i = 0; i < point.rows(); ++i) {
    square += point(i, 0) * point(i, 0);
  }
  return std::abs(square - 1.0) > 10.0 * kDoublePrecisionDefect;
}

class ItemRun {
 public:
  ItemRun(const MapEntry& map, const MapCall& call, Index item) : map_(map), x_{call} {
    for (std::size_t k = 0; k < call.operands.size(); ++k) {
      const auto& [first, steps] = call.operands[k];
      Index offset = 0;
      for (Index axis = std::ssize(steps) - 1, rest = item; axis >= 0; rest /= call.axes[axis--]) {
        offset += rest % call.axes[axis] * steps[axis];
      }
      x_.in.at(k) = InputBatch(first, 1, offset)[1];
    }
    if (map.result == MapSignature::Result::matrix) {
      x_.out = OutputBatch(call.out, 1, call.out_step)[item];
    }
    const bool gives_angles = map.result == MapSignature::Result::angles;
    x_.numbers =
        call.numbers +
        item * (gives_angles ? std::min(columns_of(call, 0), columns_of(call, 1)) : map.numbers);
  }

  void run() {
    if (is_entrywise(map_, x_.call)) {
      x_.in[0] = x_.in[1];
      map_.run(x_);
    } else if (x_.call.is_complex) {
      run_embedded();
    } else {
      run_real();
    }
  }

  bool is_unproven() const { return x_.is_unproven; }
  bool is_restored() const { return defect_ > told_defect(x_.call); }

 private:
  void run_embedded() {
    const OutputSpan out = x_.out;
    for (InputSpan& operand : std::span(x_.in).first(map_.kinds.size())) {
      const OutputSpan embedding =
          rooms_.emplace_back(2 * operand.rows(), operand.cols(), true).span;
      embed(embedding, operand);
      operand = embedding;
    }
    x_.out = rooms_.emplace_back(2 * out.rows(), out.cols(), true).span;
    run_real();
    if (!extract(out, x_.out)) {
      throw DomainError(DomainError::Reason::repeated_value,
                        "the result is not unique, and the one found is not a complex matrix");
    }
  }

  void run_real() {
    const LostDigits policy = map_.kinds == "M" ? LostDigits::refused : x_.call.lost_digits;
    if (policy == LostDigits::expected ||
        (policy == LostDigits::restored && looks_rounded(x_.in[0]))) {
      restore();
      map_.run(x_);
      return;
    }
    try {
      map_.run(x_);
    } catch (const InvalidArgument&) {
      if (policy == LostDigits::refused) {
        throw;
      }
      restore();
      if (defect_ == 0.0) {
        throw;
      }
      map_.run(x_);
    }
  }

  /// Points the operands that have lost digits to restored copies.
  void restore() {
    for (std::size_t k = 0, point = 0; k < map_.kinds.size(); ++k) {
      InputSpan& operand = x_.in.at(k);
      const OutputSpan copy = rooms_.emplace_back(operand).span;
      const char kind = map_.kinds[k];
      point = kind == 'P' || kind == 'B' ? k : point;
      try {
        const double defect =
            kind == 'M'  ? 0.0
            : k == point ? restore_point_into(copy, operand)
                         : restore_tangent_into(copy, operand, x_.in.at(point), kind == 'V');
        operand = defect > 0.0 ? copy : operand;
        defect_ = std::max(defect_, defect);
      } catch (const InvalidArgument& error) {
        throw InvalidArgument(std::string(map_.operands.at(k)) + " " + error.what());
      }
    }
  }

  double restore_point_into(const OutputSpan& copy, const InputSpan& point) const {
    const auto [defect, factor] = restoration_of(point, {.is_embedded = x_.call.is_complex});
    if (defect > 0.0) {
      combine_columns({{point, &factor}}, {}, &copy);
    }
    return defect;
  }

  /// Near an optimum, a gradient is little more than the rounding of a larger one, and most of it
  /// may be normal. So a step is judged beside the point that it moves, whose size is 1. A vector
  /// to transport has the scale of a cost, which is arbitrary, so nothing can judge it.
  static double restore_tangent_into(const OutputSpan& copy, const InputSpan& tangent,
                                     const InputSpan& point, bool is_of_any_scale) {
    const double length = frobenius(tangent);
    const Matrix overlap = overlap_of(point, tangent);
    const double defect = skewness_defect(overlap);
    require_nearly_tangent(tangent, length, defect,
                           is_of_any_scale ? HUGE_VAL : kLostDigitsLimit * (1.0 + length));
    if (defect <= kDoublePrecisionDefect * (1.0 + length)) {
      return 0.0;
    }
    gradient_from(point, tangent, overlap, length, kEuclidean, &copy);
    return defect / (1.0 + length);
  }

  const MapEntry& map_;
  MapItem x_;
  std::list<Scratch> rooms_;  // for embedded and restored operands
  double defect_ = 0.0;       // the largest that was restored
};

}  // namespace
}  // namespace detail

MapRemarks apply_map(const MapSignature& map, const MapCall& call) {
  const auto& entry = static_cast<const detail::MapEntry&>(map_signature(map.name));
  detail::require_beta(call.beta);
  detail::require_operands(entry, call);
  const Index count = detail::checked_count(entry, call);
  MapRemarks remarks;
  std::mutex guard;
  const auto run_item = [&](Index item) {
    detail::ItemRun one(entry, call, item);
    one.run();
    if (one.is_restored() || one.is_unproven()) {
      const std::lock_guard lock(guard);
      remarks.restored += one.is_restored() ? 1 : 0;
      remarks.unproven.insert(remarks.unproven.end(), one.is_unproven() ? 1 : 0, item);
    }
  };
  if (call.axes.empty()) {
    run_item(0);
    return remarks;
  }
  detail::run_singles(detail::run_on_lanes(entry, call, count, remarks), run_item, call.axes);
  std::ranges::sort(remarks.unproven);
  return remarks;
}

}  // namespace stiefel
