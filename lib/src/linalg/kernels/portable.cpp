#include "linalg/kernels/lane_loops.hpp"
#include "linalg/kernels/loops.hpp"
#include "linalg/kernels/tiny_product.hpp"
#include "linalg/lapack.hpp"

namespace stiefel::detail {
namespace {

struct Portable {
  using Pack [[gnu::vector_size(16)]] = double;
  static constexpr Size kLanes = 2;

  static Pack load(const double* from, Size count) {
    return Pack{from[0], count > 1 ? from[1] : 0.0};
  }

  static void store(double* to, Pack value, Size count) {
    to[0] = value[0];
    if (count > 1) {
      to[1] = value[1];
    }
  }

  static Pack widen(const float* x) { return Pack{x[0], x[1]}; }
  static Pack broadcast(double value) { return Pack{value, value}; }
  static Pack sqrt(Pack a) { return Pack{__builtin_sqrt(a[0]), __builtin_sqrt(a[1])}; }

  static Pack multiply_add(Pack a, Pack b, Pack c) {
#ifdef __FP_FAST_FMA
    return Pack{__builtin_fma(a[0], b[0], c[0]), __builtin_fma(a[1], b[1], c[1])};
#else
    return a * b + c;
#endif
  }

  static void transpose(Pack* column) {
    const Pack first = column[0];
    column[0] = Pack{first[0], column[1][0]};
    column[1] = Pack{first[1], column[1][1]};
  }
};

void multiply_by_blas(const ProductTask& task) {
  if (TinyProduct<Portable>::serves(task)) {
    TinyProduct<Portable>::multiply(task);
    return;
  }
  call_lapack(dgemm_, task.transpose_a ? "T" : "N", task.transpose_b ? "T" : "N",
              LapackInt(task.rows), LapackInt(task.columns), LapackInt(task.depth), &task.factor,
              task.a, LapackInt(task.a_stride), task.b, LapackInt(task.b_stride), &task.keep,
              task.c, LapackInt(task.c_stride), 1, 1);
}

void add_transpose_by_entry(double* out, const double* m, Size order, Size stride, double direct,
                            double transposed) {
  for (Size j = 0; j < order; ++j) {
    for (Size i = 0; i < order; ++i) {
      out[i + j * order] = direct * m[i + j * stride] + transposed * m[j + i * stride];
    }
  }
}

}  // namespace

const Kernels& portable_kernels() {
  static constexpr Kernels kSet{"blas",
                                multiply_by_blas,
                                add_transpose_by_entry,
                                Loops<Portable>::mirror,
                                Loops<Portable>::combine,
                                Loops<Portable>::dot<double>,
                                Loops<Portable>::dot<float>,
                                Loops<Portable>::invert_small,
                                LaneLoops<Portable>::kernels()};
  return kSet;
}

}  // namespace stiefel::detail
