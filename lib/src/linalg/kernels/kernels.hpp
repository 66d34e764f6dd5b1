#pragma once

#include <cstddef>

// The few loops that take nearly all the time, in one version for each instruction set. The CPU
// chooses at run time, so one binary is both tuned and portable. Nothing here may include Eigen:
// an inline function compiled for AVX must never be shared with the portable code.

namespace stiefel::detail {

using Size = std::ptrdiff_t;

/// C = factor·op(A)·op(B) + keep·C, all stored by columns; C is not read if keep is zero.
struct ProductTask {
  Size rows, columns, depth;
  const double* a;
  Size a_stride;
  bool transpose_a;
  const double* b;
  Size b_stride;
  bool transpose_b;
  double* c;
  Size c_stride;
  double factor, keep;
  bool lower_only;   ///< entries above the diagonal may be left as garbage
  bool is_streamed;  ///< the operands come from memory, so prefetching pays
};

struct ScaledArray {
  double factor;
  const double* data;
};

/// Lanes come in groups of this many. A group holds its matrix in one piece of memory, by columns,
/// with one cache line for each entry.
inline constexpr Size kLaneGroup = 8;
/// The most items that are worked on at once. So many hide the latency of a division and the price
/// of a call. Half as many are a fifth slower on St(4,2).
inline constexpr Size kMostLanes = 64;
inline constexpr Size kMostLaneColumns = 16;

/// Where the first entry of a lane lies, among matrices of `size` entries.
[[gnu::always_inline]] constexpr Size lane_offset(Size lane, Size size) {
  return lane / kLaneGroup * kLaneGroup * size + lane % kLaneGroup;
}

/// Where an item's entries lie: in runs of neighbours, and in which order.
struct ItemLayout {
  Size runs, run_length, run_stride;
  Size ahead;      ///< from an item to the one that its lane will hold next, which is prefetched
  Size lane_size;  ///< the entries of the matrix in the lanes
  const Size* entries;  ///< for each entry of the item, which of those it is
};

/// On matrices in `width` lanes. All have p columns, and p rows unless `rows` says otherwise. No
/// result may overlap an argument.
struct LaneAlgebra {
  /// out = factor·AB + addend, which may be null; B is square.
  void (*multiply)(Size width, double* out, const double* a, const double* b, Size rows,
                   double factor, const double* addend);
  /// out = AᵀB.
  void (*overlap)(Size width, double* out, const double* a, const double* b, Size rows);
  /// out = direct·M + transposed·Mᵀ + shift·I.
  void (*add_transpose)(Size width, double* out, const double* m, double direct, double transposed,
                        double shift);
  /// With partial pivoting.
  void (*invert)(Size width, double* out, const double* m);
  /// M = LT, with triangles of the same diagonal; NaN unless the leading minors are positive.
  void (*triangles)(Size width, double* lower, double* upper, const double* m);
  /// Of a symmetric X, with the constant term first.
  void (*polynomial)(Size width, double* out, const double* x, const double* coefficients,
                     Size count);
  /// The two sums of MomentSeries, to an odd degree; `weights` are 1/0!, 1/1!, ... to one past it.
  void (*moment_sums)(Size width, double* top, double* scale, const double* c, const double* s,
                      const double* weights, Size degree);
};

/// `size` counts entries, and `numbers` has one for each of the `width` lanes.
struct LaneKernels {
  void (*load)(Size width, double* lanes, const double* const* items, const ItemLayout& layout);
  void (*store)(Size width, double* const* items, const double* lanes, const ItemLayout& layout);
  void (*add)(Size width, double* out, double first, const double* a, double second,
              const double* b, Size size);
  void (*scale)(Size width, double* out, const double* numbers, const double* m, Size size);
  void (*dot)(Size width, double* numbers, const double* a, const double* b, Size size);
  /// out = M in the lanes whose number is positive.
  void (*assign_where)(Size width, double* out, const double* numbers, const double* m, Size size);
  LaneAlgebra by_columns[kMostLaneColumns];  ///< from p = 1
};

struct Kernels {
  const char* name;
  void (*multiply)(const ProductTask& task);
  /// out = direct·M + transposed·Mᵀ for square M; out is contiguous and does not overlap M.
  void (*add_transpose)(double* out, const double* m, Size order, Size stride, double direct,
                        double transposed);
  /// Sets the upper triangle to sign times the lower one; the diagonal of a skew matrix to zero.
  void (*mirror)(double* m, Size order, Size stride, double sign);
  /// out = Σ factor·data; out may be one of the terms.
  void (*combine)(double* out, Size size, const ScaledArray* terms, Size count);
  double (*dot)(const double* a, const double* b, Size size);
  double (*dot_of_singles)(const float* a, const float* b, Size size);  ///< summed in doubles
  /// Gauss–Jordan inversion in place, without pivoting, of order kSmallOrder at most.
  void (*invert_small)(double* m, Size order, Size stride);
  LaneKernels lanes;
};

inline constexpr Size kSmallOrder = 24;

const Kernels& portable_kernels();
const Kernels& avx2_kernels();
const Kernels& avx512_kernels();

/// The fastest set that this CPU runs, and none faster than the one that STIEFEL_KERNEL names.
const Kernels& kernels();

}  // namespace stiefel::detail
