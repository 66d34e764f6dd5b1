#pragma once

#include "linalg/kernels/kernels.hpp"
#include "linalg/kernels/prefetch.hpp"

namespace stiefel::detail {

/// A tall matrix that is stored by rows, times a vector or two. It is read straight through, as
/// each entry of C is one inner product.
template <typename Set, int kColumns>
class ThinProduct {
 public:
  static void multiply(const ProductTask& task) {
    for (Size row = 0; row < task.rows; row += kLanes) {
      const Size rows = task.rows - row;
      const double* a = task.a + row * task.a_stride;
      Pack sum[kColumns][kLanes] = {};
      for (Size l = 0; l < task.depth; l += kLanes) {
        Prefetch<Set>::run(a, kAhead + l * kLanes, kLanes * kLanes);
#pragma GCC unroll 8
        for (Size i = 0; i < kLanes; ++i) {
          const Pack left =
              i < rows ? Set::load(a + l + i * task.a_stride, task.depth - l) : Pack{};
#pragma GCC unroll 2
          for (int j = 0; j < kColumns; ++j) {
            sum[j][i] = Set::multiply_add(
                left, Set::load(task.b + l + j * task.b_stride, task.depth - l), sum[j][i]);
          }
        }
      }
#pragma GCC unroll 2
      for (int j = 0; j < kColumns; ++j) {
        Set::transpose(sum[j]);
        double* c = task.c + row + j * task.c_stride;
        Pack total = {};
#pragma GCC unroll 8
        for (Size i = 0; i < kLanes; ++i) {
          total += sum[j][i];
        }
        Set::store(
            c, task.factor * total + (task.keep == 0.0 ? Pack{} : task.keep * Set::load(c, rows)),
            rows);
      }
    }
  }

 private:
  using Pack = typename Set::Pack;
  static constexpr Size kLanes = Set::kLanes;
  static constexpr Size kAhead = 1024;  // numbers; enough to cover the wait for memory
};

}  // namespace stiefel::detail
