#pragma once

#include <utility>

#include "linalg/kernels/lane_algebra.hpp"
#include "linalg/kernels/prefetch.hpp"

namespace stiefel::detail {

/// LaneKernels for one instruction set.
template <typename Set>
class LaneLoops {
 public:
  static constexpr LaneKernels kernels() {
    return with_orders(std::make_integer_sequence<int, kMostLaneColumns>{});
  }

 private:
  using Pack = typename Set::Pack;
  using Algebra = LaneAlgebraOf<Set, 1>;
  static constexpr Size kLanes = Set::kLanes;

  template <int... kOrder>
  static constexpr LaneKernels with_orders(std::integer_sequence<int, kOrder...> /*orders*/) {
    return {
        load, store, add, scale, dot, assign_where, {LaneAlgebraOf<Set, kOrder + 1>::kernels()...}};
  }

  static Pack get(const double* from) { return Algebra::get(from, 0); }
  static void put(double* to, Pack value) { Algebra::put(to, 0, value); }

  /// body(the lanes' number, offset of their entry) for each vector of lanes and each entry.
  template <typename Body>
  static void each_entry(Size width, const double* numbers, Size size, const Body& body) {
    for (Size lane = 0; lane < width; lane += kLanes) {
      const Pack number = get(numbers + lane);
      for (Size k = 0, at = lane_offset(lane, size); k < size; ++k, at += kLaneGroup) {
        body(number, at);
      }
    }
  }

  /// body(lane, offset in the items, its entries, how many) for each square of lanes and entries.
  template <typename Body>
  static void each_tile(Size width, const ItemLayout& layout, const Body& body) {
    for (Size lane = 0; lane < width; lane += kLanes) {
      for (Size run = 0; run < layout.runs; ++run) {
        const Size* entries = layout.entries + run * layout.run_length;
        Size first = 0;
        for (; first + kLanes <= layout.run_length; first += kLanes) {
          body(lane, run * layout.run_stride + first, entries + first, kLanes);
        }
        if (first < layout.run_length) {
          body(lane, run * layout.run_stride + first, entries + first, layout.run_length - first);
        }
      }
    }
  }

  [[gnu::flatten]] static void load(Size width, double* lanes, const double* const* items,
                                    const ItemLayout& given) {
    const ItemLayout layout = given;  // which no store can alias
    each_tile(width, layout, [&](Size lane, Size offset, const Size* entries, Size count) {
      Pack tile[kLanes];
#pragma GCC unroll 8
      for (Size k = 0; k < kLanes; ++k) {
        tile[k] = Set::load(items[lane + k] + offset, count);
        Prefetch<Set>::run(items[lane + k], offset + layout.ahead, 1);
      }
      Set::transpose(tile);
#pragma GCC unroll 8
      for (Size k = 0; k < kLanes; ++k) {
        if (k < count) {
          Algebra::put(lanes + lane_offset(lane, layout.lane_size), entries[k], tile[k]);
        }
      }
    });
  }

  [[gnu::flatten]] static void store(Size width, double* const* items, const double* lanes,
                                     const ItemLayout& given) {
    const ItemLayout layout = given;
    each_tile(width, layout, [&](Size lane, Size offset, const Size* entries, Size count) {
      const double* group = lanes + lane_offset(lane, layout.lane_size);
      Pack tile[kLanes];
#pragma GCC unroll 8
      for (Size k = 0; k < kLanes; ++k) {
        tile[k] = k < count ? Algebra::get(group, entries[k]) : Pack{};
      }
      Set::transpose(tile);
#pragma GCC unroll 8
      for (Size k = 0; k < kLanes; ++k) {
        Set::store(items[lane + k] + offset, tile[k], count);
        Prefetch<Set>::run(items[lane + k], offset + layout.ahead, 1);
      }
    });
  }

  [[gnu::flatten]] static void add(Size width, double* out, double first, const double* a,
                                   double second, const double* b, Size size) {
#pragma GCC unroll 4
    for (Size k = 0; k < size * width; k += kLanes) {
      put(out + k, Algebra::fused(first, get(a + k), second * get(b + k)));
    }
  }

  [[gnu::flatten]] static void scale(Size width, double* out, const double* numbers,
                                     const double* m, Size size) {
    each_entry(width, numbers, size, [&](Pack x, Size at) { put(out + at, x * get(m + at)); });
  }

  [[gnu::flatten]] static void dot(Size width, double* numbers, const double* a, const double* b,
                                   Size size) {
    for (Size lane = 0; lane < width; lane += kLanes) {
      const Size at = lane_offset(lane, size);
      const auto plus = [&](Pack sum, Size k) {
        return Algebra::fused(Algebra::get(a + at, k), Algebra::get(b + at, k), sum);
      };
      Pack even{};
      Pack odd{};
      for (Size k = 1; k < size; k += 2) {
        even = plus(even, k - 1);
        odd = plus(odd, k);
      }
      put(numbers + lane, (size % 2 == 0 ? even : plus(even, size - 1)) + odd);
    }
  }

  [[gnu::flatten]] static void assign_where(Size width, double* out, const double* numbers,
                                            const double* m, Size size) {
    each_entry(width, numbers, size,
               [&](Pack x, Size at) { put(out + at, x > Pack{} ? get(m + at) : get(out + at)); });
  }
};

}  // namespace stiefel::detail
