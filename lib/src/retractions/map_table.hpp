#pragma once

#include <optional>

#include "geometry/arguments.hpp"
#include "geometry/lane_maps.hpp"
#include "geometry/span_forms.hpp"
#include "stiefel/retractions/named_maps.hpp"

namespace stiefel::detail {

/// One item of a call. Its points, and a vector to transport, are checked and restored if the call
/// allows that. The maps check the other tangents, mostly by products that they need anyway.
struct MapItem {
  MapItem(const MapSignature& signature, const MapCall& whole, Index item);

  /// Makes the operands and `out` real matrices, for a map that reads entries.
  void form();

  const MapSignature& map;
  const MapCall& call;
  std::array<Operand, 3> in;
  OutputSpan out;
  std::optional<Scratch> embedded_out;  ///< what `out` shows once a complex item is formed
  double* numbers = nullptr;
  double restored_defect = 0.0;  ///< the largest that was restored
  bool is_unproven = false;      ///< the result rests on a Log that may not be the shortest
};

/// A row of the table of maps.
struct MapEntry : MapSignature {
  void (*run)(MapItem& item);
  /// The same for many items at once. It may be null, or give an empty map.
  LaneMap (*on_lanes)(const MapCall& call, bool is_square) = nullptr;
};

/// A restored operand counts in the remarks if its defect was past this.
inline double told_defect(const MapCall& call) {
  return call.lost_digits == LostDigits::expected ? kDoublePrecisionDefect : kManifoldTolerance;
}

/// Writes what the lanes give, and returns the items that are left, ascending.
std::vector<Index> run_on_lanes(const MapEntry& map, const MapCall& call, Index count,
                                MapRemarks& remarks);

}  // namespace stiefel::detail
