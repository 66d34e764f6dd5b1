#pragma once

#include "linalg/kernels/kernels.hpp"

// Loops that need no intrinsics. Each instruction set instantiates them with a type of its own,
// which names its vector of doubles and keeps the linker from merging the copies.

namespace stiefel::detail {

template <typename InstructionSet>
struct Loops {
  using Pack = typename InstructionSet::Pack;
  static constexpr Size kPacks = 4;
  static constexpr Size kLanes = sizeof(Pack) / sizeof(double);
  static constexpr Size kChunk = kPacks * kLanes;

  static void combine(double* out, Size size, const ScaledArray* terms, Size count) {
    Size start = 0;
    for (; start + kChunk <= size; start += kChunk) {
      Pack sum[kPacks] = {};
      for (Size t = 0; t < count; ++t) {
#pragma GCC unroll 4
        for (Size i = 0; i < kPacks; ++i) {
          sum[i] += terms[t].factor * load(terms[t].data + start + i * kLanes);
        }
      }
#pragma GCC unroll 4
      for (Size i = 0; i < kPacks; ++i) {
        const Pack pack = sum[i];
        __builtin_memcpy(out + start + i * kLanes, &pack, sizeof pack);
      }
    }
    for (; start + kLanes <= size; start += kLanes) {
      Pack sum = {};
      for (Size t = 0; t < count; ++t) {
        sum += terms[t].factor * load(terms[t].data + start);
      }
      __builtin_memcpy(out + start, &sum, sizeof sum);
    }
    for (; start < size; ++start) {
      double sum = 0.0;
      for (Size t = 0; t < count; ++t) {
        sum += terms[t].factor * terms[t].data[start];
      }
      out[start] = sum;
    }
  }

  template <typename Number>
  static double dot(const Number* a, const Number* b, Size size) {
    // A few numbers have often just been stored one by one, and a vector would wait for them.
    constexpr Size kFewNumbers = 16;
    double sum = 0.0;
    Size start = 0;
    if (size > kFewNumbers) {
      Pack partial[kPacks] = {};
      for (; start + kChunk <= size; start += kChunk) {
#pragma GCC unroll 4
        for (Size i = 0; i < kPacks; ++i) {
          partial[i] += load(a + start + i * kLanes) * load(b + start + i * kLanes);
        }
      }
      Pack lanes = (partial[0] + partial[1]) + (partial[2] + partial[3]);
      for (; start + kLanes <= size; start += kLanes) {
        lanes += load(a + start) * load(b + start);
      }
      for (Size i = 0; i < kLanes / 2; ++i) {
        sum += lanes[i] + lanes[i + kLanes / 2];
      }
    }
    for (; start < size; ++start) {
      sum += static_cast<double>(a[start]) * b[start];
    }
    return sum;
  }

  static void mirror(double* m, Size order, Size stride, double sign) {
    for (Size j = 0; j < order; ++j) {
      for (Size i = 0; i < j; ++i) {
        m[i + j * stride] = sign * m[j + i * stride];
      }
      if (sign < 0.0) {
        m[j + j * stride] = 0.0;
      }
    }
  }

  static void invert_small(double* m, Size order, Size stride) {
    // Padded columns give every inner loop a fixed length.
    alignas(64) double work[kSmallOrder][kSmallOrder] = {};
    for (Size j = 0; j < order; ++j) {
      for (Size i = 0; i < order; ++i) {
        work[j][i] = m[i + j * stride];
      }
    }
    for (Size k = 0; k < order; ++k) {
      eliminate(work, order, k);
    }
    for (Size j = 0; j < order; ++j) {
      for (Size i = 0; i < order; ++i) {
        m[i + j * stride] = work[j][i];
      }
    }
  }

 private:
  static Pack load(const double* from) {
    Pack pack;
    __builtin_memcpy(&pack, from, sizeof pack);
    return pack;
  }

  static Pack load(const float* from) { return InstructionSet::widen(from); }

  static void eliminate(double (*work)[kSmallOrder], Size order, Size k) {
    const double reciprocal = 1.0 / work[k][k];
    alignas(64) double pivot[kSmallOrder];
    alignas(64) double keep[kSmallOrder];
    for (Size i = 0; i < kSmallOrder; ++i) {
      keep[i] = i == k ? 0.0 : 1.0;
      pivot[i] = (i == k ? 1.0 : work[k][i]) * reciprocal;
    }
    for (Size j = 0; j < order; ++j) {
      const double multiplier = work[j][k];
      for (Size i = 0; i < kSmallOrder; ++i) {
        work[j][i] = keep[i] * work[j][i] - multiplier * pivot[i];
      }
    }
    for (Size i = 0; i < kSmallOrder; ++i) {
      work[k][i] = pivot[i];
    }
  }
};

}  // namespace stiefel::detail
