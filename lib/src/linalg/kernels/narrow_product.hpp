#pragma once

#include <utility>

#include "linalg/kernels/loops.hpp"

namespace stiefel::detail {

/// A tall matrix with a few columns fills only a small part of a tile. If it is stored by columns,
/// AᵀB is a few inner products. If it is stored by rows, each vector holds as many whole rows as
/// fit, and a permutation spreads one entry of each row over that row's lanes.
template <typename Set>
class NarrowProduct {
 public:
  /// False if the task is no product of such a matrix.
  static bool try_multiply(const ProductTask& task) {
    constexpr Size kMostInnerProducts = 16;
    constexpr Size kShortestRun = 32;
    if (task.transpose_a && !task.transpose_b && task.depth >= kShortestRun &&
        task.rows * task.columns <= kMostInnerProducts) {
      store_sums(task, [&](Size i, Size j) {
        return Loops<Set>::dot(task.a + i * task.a_stride, task.b + j * task.b_stride, task.depth);
      });
      return true;
    }
    return task.rows < kLanes && (task.depth >= kShortestRun || task.columns >= kShortestRun) &&
           try_by_rows(task, std::make_integer_sequence<int, kLanes - 1>{});
  }

 private:
  using Pack = typename Set::Pack;
  static constexpr Size kLanes = Set::kLanes;

  /// C = factor·sum(i, j) + keep·C.
  template <typename Sum>
  static void store_sums(const ProductTask& task, const Sum& sum) {
    for (Size j = 0; j < task.columns; ++j) {
      for (Size i = task.lower_only ? j : 0; i < task.rows; ++i) {
        double& entry = task.c[i + j * task.c_stride];
        entry = task.factor * sum(i, j) + (task.keep == 0.0 ? 0.0 : task.keep * entry);
      }
    }
  }

  template <int... kLast>
  static bool try_by_rows(const ProductTask& task, std::integer_sequence<int, kLast...> /*all*/) {
    const Size p = task.rows;
    const bool is_overlap =
        task.transpose_b && !task.transpose_a && task.columns == p && task.a_stride == p;
    const bool is_product = !task.transpose_b && task.depth == p && task.c_stride == p;
    if (task.b_stride != p || !(is_overlap || is_product)) {
      return false;
    }
    static constexpr void (*kOverlaps[])(const ProductTask&) = {ByRows<kLast + 1>::overlap...};
    static constexpr void (*kProducts[])(const ProductTask&) = {ByRows<kLast + 1>::product...};
    (is_overlap ? kOverlaps : kProducts)[p - 1](task);
    return true;
  }

  template <int P, typename Columns = std::make_integer_sequence<int, P>>
  struct ByRows;

  template <int P, int... kColumn>
  struct ByRows<P, std::integer_sequence<int, kColumn...>> {
    /// The lanes past the last whole row hold garbage.
    static constexpr Size kStep = kLanes / P * P;

    template <int kEntry, int... kLane>
    static Pack spread(Pack rows, std::integer_sequence<int, kLane...> /*lanes*/) {
      return Pack{rows[kLane % kStep / P * P + kEntry]...};
    }

    template <int kEntry>
    static Pack spread(Pack rows) {
      return spread<kEntry>(rows, std::make_integer_sequence<int, kLanes>{});
    }

    [[gnu::flatten]] static void overlap(const ProductTask& task) {
      Pack sums[2][P] = {};  // two sets, so that no addition waits for the one before
      const Size size = task.depth * P;
      const auto add = [&](Pack* sum, Size at) {
        const Pack a = Set::load(task.a + at, size - at);
        const Pack b = Set::load(task.b + at, size - at);
        ((sum[kColumn] = Set::multiply_add(a, spread<kColumn>(b), sum[kColumn])), ...);
      };
      for (Size at = 0; at < size; at += 2 * kStep) {
        add(sums[0], at);
        if (at + kStep < size) {
          add(sums[1], at + kStep);
        }
      }
      const Pack totals[P] = {(sums[0][kColumn] + sums[1][kColumn])...};
      store_sums(task, [&](Size i, Size j) {
        double total = 0.0;
        for (Size lane = i; lane < kStep; lane += P) {
          total += totals[j][lane];
        }
        return total;
      });
    }

    [[gnu::flatten]] static void product(const ProductTask& given) {
      const ProductTask task = given;  // which no store can alias
      Pack small[P] = {};
      for (Size lane = 0; lane < kStep; ++lane) {
        const Size i = lane % P;
        ((small[kColumn][lane] =
              task.factor *
              task.a[task.transpose_a ? kColumn + i * task.a_stride : i + kColumn * task.a_stride]),
         ...);
      }
      const Size size = task.columns * P;
      const auto kept = [&](Size at) {
        return task.keep == 0.0 || at >= size ? Pack{}
                                              : task.keep * Set::load(task.c + at, size - at);
      };
      Pack next = kept(0);
      for (Size at = 0; at < size; at += kStep) {
        // A store puts its garbage on the next rows, so those are read first.
        Pack sum = next;
        next = kept(at + kStep);
        const Pack b = Set::load(task.b + at, size - at);
        ((sum = Set::multiply_add(small[kColumn], spread<kColumn>(b), sum)), ...);
        Set::store(task.c + at, sum, size - at);
      }
    }
  };
};

}  // namespace stiefel::detail
