#pragma once

#include <memory>
#include <utility>

#include "geometry/lane_maps.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::detail {

enum class Way { retract, invert };

/// What one of the library's chart types offers beyond a Chart: its maps on the caller's memory,
/// and on lanes.
class ChartMaps {
 public:
  virtual ~ChartMaps() = default;
  virtual std::unique_ptr<Chart> make(Matrix anchor, double beta) const = 0;
  /// The map at `argument`, or its derivative if there is a direction.
  virtual void apply(Way way, const OutputSpan& out, const Operand& anchor, const Operand& argument,
                     const Operand* direction, double beta) const = 0;
  virtual LaneMap on_lanes(Way way, double beta) const = 0;
};

/// A ChartType states its maps by having this as its `make`. They are no member of their own, so a
/// copy of the type whose `make` is replaced cannot keep the old maps by mistake.
struct ChartMaker {
  std::shared_ptr<const ChartMaps> maps;

  std::unique_ptr<Chart> operator()(Matrix anchor, double beta) const {
    return maps->make(std::move(anchor), beta);
  }
};

/// Null for a chart of the user's own.
inline const ChartMaps* maps_of(const ChartType& type) {
  const auto* maker = type.make.target<ChartMaker>();
  return maker == nullptr ? nullptr : maker->maps.get();
}

/// ChartMaps::apply for any type. Log, and a chart of the user's own, need formed operands.
void apply_chart(Way way, const OutputSpan& out, const ChartType& type, const Operand& anchor,
                 const Operand& argument, const Operand* direction, double beta);

/// The isometric kind of vector_transport, once the retraction has given `to`.
Matrix rotate_along(const Operand& from, const Operand& to, const Operand& vector,
                    const OutputSpan* out);
Lanes rotate_along(const Lanes& from, const Lanes& to, const Lanes& vector, const Lanes& overlap);

}  // namespace stiefel::detail
