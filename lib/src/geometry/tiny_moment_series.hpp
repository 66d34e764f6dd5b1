#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "linalg/series.hpp"
#include "linalg/tiny.hpp"

namespace stiefel::detail {

/// MomentSeries on the stack, summed to rounding for a generator of norm up to 4. The generator's
/// square has at most kRoots distinct eigenvalues y besides 0. So by the Cayley–Hamilton theorem
/// each series is a short polynomial, whose coefficients are scalar series.
template <int kOrder, int kRoots = kOrder>
class TinyMomentSeries {
 public:
  using Block = Tiny<kOrder>;

  /// Without S the generator is C itself.
  [[gnu::flatten]] TinyMomentSeries(const Block& c, const Block* s) {
    // The even moments are symmetric, and the odd ones skew.
    Block even = Block::Identity();
    Block odd = c;
    for (int k = 0; k < kRoots; ++k) {
      odd = k == 0 ? c : next_moment<-1>(c, s, even, odd);
      // The lower block of the generator's power is −BXⱼ₋₂Bᵀ.
      const double lower_trace = s == nullptr ? 0.0 : -s->cwiseProduct(even).sum();
      even = next_moment<1>(c, s, odd, even);
      moments_[2 * k] = odd;
      moments_[2 * k + 1] = even;
      power_sums_[k] = 0.5 * (even.trace() + lower_trace);
    }
    reduce_series();
  }

  bool converges() const { return is_within(4.0); }

  /// Whether the generator's norm is proven to be at most this.
  bool is_within(double radius) const {
    double power = 1.0;
    for (int i = 0; i < kRoots; ++i) {
      power *= radius * radius;
    }
    return std::abs(power_sums_.back()) <= power;
  }

  Block top() const {
    // The odd terms are those of 1 + y·Σ yᵐ/(2m + 3)!.
    Block sum = Block::Zero();
#pragma GCC unroll 4
    for (int i = kRoots - 1; i >= 0; --i) {
      const double odd = (i == 0 ? 1.0 : terms_[i - 1](1)) + remainder_[i] * terms_.back()(1);
      sum += odd * moments_[2 * i] + terms_[i](0) * moments_[2 * i + 1];
    }
    return sum;
  }

  Block scale() const {
    Block sum = Block::Zero();
    for (int i = kRoots - 1; i >= 0; --i) {
      sum += terms_[i](0) * moments_[2 * i] + terms_[i](1) * moments_[2 * i + 1];
    }
    return sum;
  }

 private:
  using Pair = Eigen::Array<double, 2, 1, Eigen::DontAlign>;

  /// Xⱼ₊₁ = CXⱼ − SXⱼ₋₁. At order 3, one triangle is faster than columns in pairs of doubles.
  template <int kSign>
  static Block next_moment(const Block& c, const Block* s, const Block& last, const Block& before) {
    if constexpr (kOrder == 3) {
      return mirrored<kOrder, kSign>([&](int i, int j) {
        return product_entry(c, last, i, j) -
               (s == nullptr ? 0.0 : product_entry(*s, before, i, j));
      });
    }
    return s == nullptr ? Block(c.lazyProduct(last)) : c.lazyProduct(last) - s->lazyProduct(before);
  }

  /// Horner's rule, modulo the characteristic polynomial.
  void reduce_series() {
    for (int k = 1; k <= kRoots; ++k) {  // Newton's identities
      double sum = power_sums_[k - 1];
      for (int i = 1; i < k; ++i) {
        sum -= remainder_[kRoots - i] * power_sums_[k - i - 1];
      }
      remainder_[kRoots - k] = sum * (1.0 / k);
    }
    // The first term left out is below 1e-17 for |y| up to 1, and up to 16.
    const int last = is_within(1.0) ? 8 : 15;
    const auto term = [](int m) { return Pair::Map(&kInverseFactorials[2 * m + 2]); };
    for (int i = 0; i < kRoots; ++i) {
      terms_[i] = term(last - kRoots + 1 + i);
    }
    for (int m = last - kRoots; m >= 0; --m) {
      const Pair highest = terms_.back();
#pragma GCC unroll 4
      for (int i = kRoots - 1; i > 0; --i) {
        terms_[i] = terms_[i - 1] + remainder_[i] * highest;
      }
      terms_[0] = term(m) + remainder_[0] * highest;
    }
  }

  std::array<Block, std::size_t{2} * kRoots> moments_;  // X₁, X₂, ...
  std::array<double, kRoots> power_sums_;               // Σy, Σy², ...
  std::array<double, kRoots> remainder_;                // y^kRoots in terms of 1, y, ...
  std::array<Pair, kRoots> terms_;  // Σ yᵐ/(2m + 2)! and Σ yᵐ/(2m + 3)! in those terms
};

/// The series whose `top` is exp(A) − I, for a skew A.
template <int kOrder>
auto rotation_series(const Tiny<kOrder>& a) {
  return TinyMomentSeries<kOrder, std::max(1, kOrder / 2)>(a, nullptr);
}

}  // namespace stiefel::detail
