#ifdef __AVX2__

#include <immintrin.h>

#include "linalg/kernels/tiles.hpp"

namespace stiefel::detail {
namespace {

struct Avx2 {
  using Pack [[gnu::vector_size(32)]] = double;
  static constexpr Size kLanes = 4;
  // With 3 vectors of A and one of B, this takes all 16 registers.
  static constexpr int kTileVectors = 3;
  static constexpr int kTileColumns = 4;
  static constexpr Size kPanelDepth = 128;
  static constexpr bool kHasFreeMasks = false;

  static __m256i first_lanes(Size count) {
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
  }

  // Masked accesses are slow on AMD's processors, so a whole vector goes without.
  static Pack load(const double* from, Size count) {
    return count >= kLanes ? _mm256_loadu_pd(from) : _mm256_maskload_pd(from, first_lanes(count));
  }

  static void store(double* to, Pack value, Size count) {
    if (count >= kLanes) {
      _mm256_storeu_pd(to, value);
      return;
    }
    to[0] = value[0];
    if (count > 1) {
      to[1] = value[1];
    }
    if (count > 2) {
      to[2] = value[2];
    }
  }

  static Pack widen(const float* x) { return _mm256_cvtps_pd(_mm_loadu_ps(x)); }
  static Pack broadcast(double value) { return _mm256_set1_pd(value); }
  static Pack sqrt(Pack a) { return _mm256_sqrt_pd(a); }
  static Pack multiply_add(Pack a, Pack b, Pack c) { return _mm256_fmadd_pd(a, b, c); }

  [[gnu::always_inline]] static void transpose(Pack* column) {
    const Pack even_first = _mm256_unpacklo_pd(column[0], column[1]);
    const Pack odd_first = _mm256_unpackhi_pd(column[0], column[1]);
    const Pack even_second = _mm256_unpacklo_pd(column[2], column[3]);
    const Pack odd_second = _mm256_unpackhi_pd(column[2], column[3]);
    column[0] = _mm256_permute2f128_pd(even_first, even_second, 0x20);
    column[1] = _mm256_permute2f128_pd(odd_first, odd_second, 0x20);
    column[2] = _mm256_permute2f128_pd(even_first, even_second, 0x31);
    column[3] = _mm256_permute2f128_pd(odd_first, odd_second, 0x31);
  }
};

}  // namespace

const Kernels& avx2_kernels() {
  static constexpr Kernels kSet = Tiles<Avx2>::kernels("avx2");
  return kSet;
}

}  // namespace stiefel::detail

#endif
