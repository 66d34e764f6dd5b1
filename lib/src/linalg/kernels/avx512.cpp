#ifdef __AVX512F__

#include <immintrin.h>

#include "linalg/kernels/tiles.hpp"

namespace stiefel::detail {
namespace {

struct Avx512 {
  using Pack [[gnu::vector_size(64)]] = double;
  static constexpr Size kLanes = 8;
  // With 5 vectors of A and one of B, this takes 31 of 32 registers.
  static constexpr int kTileVectors = 5;
  static constexpr int kTileColumns = 5;
  static constexpr Size kPanelDepth = 128;
  static constexpr bool kHasFreeMasks = true;

  static __mmask8 first_lanes(Size count) {
    return count >= kLanes ? 0xFF : static_cast<__mmask8>((1U << count) - 1U);
  }

  static Pack load(const double* from, Size count) {
    return _mm512_maskz_loadu_pd(first_lanes(count), from);
  }

  static void store(double* to, Pack value, Size count) {
    _mm512_mask_storeu_pd(to, first_lanes(count), value);
  }

  static Pack widen(const float* x) { return _mm512_maskz_cvtps_pd(0xFF, _mm256_loadu_ps(x)); }
  static Pack broadcast(double value) { return _mm512_set1_pd(value); }
  static Pack sqrt(Pack a) { return _mm512_maskz_sqrt_pd(0xFF, a); }
  static Pack multiply_add(Pack a, Pack b, Pack c) { return _mm512_fmadd_pd(a, b, c); }

  [[gnu::always_inline]] static void transpose(Pack* column) {
    exchange<1>(column, _mm512_setr_epi64(0, 8, 2, 10, 4, 12, 6, 14),
                _mm512_setr_epi64(1, 9, 3, 11, 5, 13, 7, 15));
    exchange<2>(column, _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13),
                _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15));
    exchange<4>(column, _mm512_setr_epi64(0, 1, 2, 3, 8, 9, 10, 11),
                _mm512_setr_epi64(4, 5, 6, 7, 12, 13, 14, 15));
  }

  template <int kDistance>
  [[gnu::always_inline]] static void exchange(Pack* column, __m512i low, __m512i high) {
#pragma GCC unroll 8
    for (int j = 0; j < kLanes; ++j) {
      if ((j & kDistance) == 0) {
        const Pack first = column[j];
        column[j] = _mm512_permutex2var_pd(first, low, column[j + kDistance]);
        column[j + kDistance] = _mm512_permutex2var_pd(first, high, column[j + kDistance]);
      }
    }
  }
};

}  // namespace

const Kernels& avx512_kernels() {
  static constexpr Kernels kSet = Tiles<Avx512>::kernels("avx512");
  return kSet;
}

}  // namespace stiefel::detail

#endif
