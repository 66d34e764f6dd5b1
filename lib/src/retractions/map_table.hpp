#pragma once

#include "geometry/lane_maps.hpp"
#include "geometry/span_forms.hpp"
#include "stiefel/retractions/named_maps.hpp"

namespace stiefel::detail {

/// One item of a call. Complex matrices are embedded (linalg/embedding.hpp).
struct MapItem {
  const MapCall& call;
  std::array<InputSpan, 3> in;
  OutputSpan out;
  double* numbers = nullptr;
  bool is_unproven = false;  ///< the result rests on a Log that may not be the shortest
};

/// A row of the table of maps.
struct MapEntry : MapSignature {
  void (*run)(MapItem& item);
  /// The same for many items at once. It may be null, or give an empty map.
  LaneMap (*on_lanes)(const MapCall& call, bool is_square) = nullptr;
};

/// Whether the map is a sum over its operands' entries, which reads no base point and takes
/// complex matrices as they are.
inline bool is_entrywise(const MapSignature& map, const MapCall& call) {
  return map.kinds.front() == 'B' && call.beta == kEuclidean;
}

/// A restored operand counts in the remarks if its defect was past this.
inline double told_defect(const MapCall& call) {
  return call.lost_digits == LostDigits::expected ? kDoublePrecisionDefect : kManifoldTolerance;
}

/// Writes what the lanes give, and returns the items that are left, ascending.
std::vector<Index> run_on_lanes(const MapEntry& map, const MapCall& call, Index count,
                                MapRemarks& remarks);

}  // namespace stiefel::detail
