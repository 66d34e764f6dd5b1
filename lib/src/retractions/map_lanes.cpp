// A call of a map, on the lanes.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "geometry/span_forms.hpp"
#include "linalg/lanes/batch_loop.hpp"
#include "linalg/pieces.hpp"
#include "retractions/map_table.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::detail {
namespace {

constexpr Index kBlocksInPiece = 32;
constexpr Index kSummedEntriesInPiece = Index{1} << 17U;

struct LanePiece {
  std::vector<Index> declined;
  Index restored = 0;
};

void add_operand(LaneArguments& arguments, char kind, Lanes operand, std::size_t& point,
                 LostDigits lost_digits) {
  const bool restores = lost_digits != LostDigits::refused;
  const double limit = restores ? kLostDigitsLimit : 0.5 * kManifoldTolerance;
  if (kind == 'P' || kind == 'B') {
    point = arguments.given.size();
    arguments.add_point(std::move(operand), limit);
  } else if (kind == 'M') {
    arguments.given.push_back(std::move(operand));
  } else {
    arguments.add_tangent(std::move(operand), point, kind == 'V' && restores ? 2.0 : limit);
  }
}

/// Euclidean inner products or norms, which are fastest on the items as they lie.
LanePiece sum_entries(const MapCall& call, Index begin, Index end) {
  const MatrixArray& xi = call.operands[1];
  const MatrixArray& eta = call.operands.back();
  const Index size = xi.first.size();
  const Index last_axis = call.axes.empty() ? 1 : call.axes.back();
  const Kernels& set = kernels();
  LanePiece piece;
  for (Index item = begin; item < end;) {
    Index x = offset_of(xi.steps, call.axes, item);
    Index y = offset_of(eta.steps, call.axes, item);
    for (const Index stop = std::min(end, (item / last_axis + 1) * last_axis); item < stop;
         ++item) {
      const double sum = xi.singles != nullptr
                             ? set.dot_of_singles(xi.singles + x, eta.singles + y, size)
                             : set.dot(xi.first.data() + x, eta.first.data() + y, size);
      call.numbers[item] = &xi == &eta ? std::sqrt(sum) : sum;
      if (!(std::abs(sum) > kLeastSafeProduct && std::isfinite(sum))) {
        piece.declined.push_back(item);
      }
      x += last_axis > 1 ? xi.steps.back() : 0;
      y += last_axis > 1 ? eta.steps.back() : 0;
    }
  }
  return piece;
}

bool lie_alike(const MatrixArray& a, const MatrixArray& b) {
  return a.first.by_rows() == b.first.by_rows() && a.first.stride() == b.first.stride() &&
         a.first.stride() == runs_of(a.first).second &&
         (a.singles == nullptr) == (b.singles == nullptr);
}

LanePiece run_piece_on_lanes(const MapEntry& map, const MapCall& call, const LaneMap& on_lanes,
                             Index begin, Index end, Index width) {
  std::vector<LaneCursor> readers;
  readers.reserve(call.operands.size());
  for (const MatrixArray& operand : call.operands) {
    readers.emplace_back(operand.first, operand.steps, call.axes, begin, call.is_complex);
  }
  const bool gives_matrix = map.result == MapSignature::Result::matrix;
  const InputSpan first = call.out;
  const std::array<Index, 1> step{call.out_step};
  const std::array<Index, 1> axis{end};
  LaneCursor writer(first, step, axis, begin, call.is_complex);
  const double told = told_defect(call);
  LanePiece piece;
  LaneArguments arguments;
  for (Index item = begin; item < end; item += width) {
    const Index count = std::min(width, end - item);
    arguments.given.clear();
    arguments.overlaps.clear();
    arguments.defects = LaneNumbers::Zero(width);
    for (std::size_t k = 0, point = 0; k < readers.size(); ++k) {
      add_operand(arguments, map.kinds[k], readers[k].read(count, width), point, call.lost_digits);
    }
    Lanes results = on_lanes(arguments);
    const LaneNumbers squares = squared_norms(results);
    if (gives_matrix) {
      writer.write(count, std::move(results));
    } else {
      const Index copies = call.is_complex && results.rows() > 1 ? 2 : 1;  // of each angle
      double* number = call.numbers + item * (results.rows() / copies);
      for (Index lane = 0; lane < count; ++lane) {
        for (Index j = 0; j < results.rows(); j += copies) {
          *number++ = results.at(lane, j, 0);
        }
      }
    }
    if (std::isfinite(squares.sum()) && lanes::all_within(arguments.defects, told * told)) {
      continue;
    }
    for (Index lane = 0; lane < count; ++lane) {
      if (!std::isfinite(squares[lane])) {
        piece.declined.push_back(item + lane);
      } else if (arguments.defects[lane] > told * told) {
        ++piece.restored;
      }
    }
  }
  return piece;
}

}  // namespace

std::vector<Index> run_on_lanes(const MapEntry& map, const MapCall& call, Index count,
                                MapRemarks& remarks) {
  const InputSpan& shape = call.operands.back().first;
  const Index rows = shape.rows() * (call.is_complex ? 2 : 1);
  const bool sums = map.kinds.front() == 'B' && call.beta == kEuclidean;
  const bool has_singles = std::ranges::any_of(call.operands, &MatrixArray::singles);
  // Past these sizes the kernels for one matrix are as fast, and sooner for a linear map.
  const Index most_entries = map.kinds.size() > 1 && map.kinds.back() == 'M' ? 400 : 1024;
  const Index width = map.on_lanes == nullptr || sums || has_singles
                          ? 0
                          : lane_width(rows, shape.cols(), count, most_entries);
  const LaneMap on_lanes = width == 0 ? LaneMap() : map.on_lanes(call, rows == shape.cols());
  std::vector<Index> left;
  if (sums ? !lie_alike(call.operands[1], call.operands.back()) : width == 0 || !on_lanes) {
    left.resize(count);
    std::iota(left.begin(), left.end(), Index{0});
    return left;
  }
  const Index length = sums ? 1 + kSummedEntriesInPiece / shape.size() : kBlocksInPiece * width;
  std::vector<LanePiece> pieces((count + length - 1) / length);
  parallel_for(std::ssize(pieces), [&](Index k) {
    const Index end = std::min(count, (k + 1) * length);
    pieces[k] = sums ? sum_entries(call, k * length, end)
                     : run_piece_on_lanes(map, call, on_lanes, k * length, end, width);
  });
  for (const LanePiece& piece : pieces) {
    left.insert(left.end(), piece.declined.begin(), piece.declined.end());
    remarks.restored += piece.restored;
  }
  return left;
}

}  // namespace stiefel::detail
