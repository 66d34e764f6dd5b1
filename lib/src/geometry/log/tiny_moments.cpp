#include "geometry/log/tiny_moments.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "geometry/log/moment_correction.hpp"
#include "geometry/log/moment_equation.hpp"
#include "linalg/elimination.hpp"
#include "linalg/sums.hpp"
#include "linalg/tiny.hpp"

// The equation and the step are those of MomentEquation. At these small orders, the Cayley–Hamilton
// theorem reduces each matrix series to a polynomial of degree at most 8, whose coefficients are
// scalar series.

namespace stiefel::detail {
namespace {

template <int kOrder>
Tiny<kOrder> tiny_product(const Tiny<kOrder>& a, const Tiny<kOrder>& b) {
  return a.lazyProduct(b);
}

/// direct·M + transposed·Mᵀ.
template <int kOrder>
Tiny<kOrder> with_transpose(const Tiny<kOrder>& m, double direct, double transposed) {
  return direct * m + transposed * m.transpose();
}

/// Σ yᵐ/(2m + 2)! and Σ yᵐ/(2m + 3)!, as polynomials that agree with them at kRoots values of y.
template <int kRoots>
struct ReducedSeries {
  using Pair = Eigen::Array<double, 2, 1, Eigen::DontAlign>;
  std::array<Pair, kRoots> coefficients;  // of 1, y, ...
  std::array<double, kRoots> remainder;   // y^kRoots in those terms

  /// From Σy, Σy², ... over those values.
  explicit ReducedSeries(const std::array<double, kRoots>& power_sums) {
    for (int k = 1; k <= kRoots; ++k) {  // Newton's identities
      double sum = power_sums[k - 1];
      for (int i = 1; i < k; ++i) {
        sum -= remainder[kRoots - i] * power_sums[k - i - 1];
      }
      remainder[kRoots - k] = sum * (1.0 / k);
    }
    // The first term left out is below 1e-17 for |y| up to 1, and up to kLongestGenerator².
    const int last = std::abs(power_sums.back()) <= 1.0 ? 8 : 15;
    const auto term = [](int m) { return Pair::Map(&kInverseFactorials[2 * m + 2]); };
    for (int i = 0; i < kRoots; ++i) {
      coefficients[i] = term(last - kRoots + 1 + i);
    }
    for (int m = last - kRoots; m >= 0; --m) {
      const Pair highest = coefficients.back();
#pragma GCC unroll 4
      for (int i = kRoots - 1; i > 0; --i) {
        coefficients[i] = coefficients[i - 1] + remainder[i] * highest;
      }
      coefficients[0] = term(m) + remainder[0] * highest;
    }
  }
};

/// MomentSeries for a generator whose square has at most kRoots distinct eigenvalues besides 0.
template <int kOrder, int kRoots>
class TinySeries {
 public:
  using Block = Tiny<kOrder>;

  /// Without S the generator is C itself.
  TinySeries(const Block& c, const Block* s) : reduced_(take_moments(c, s)) {}

  bool is_shorter_than(double radius) const {
    double power = 1.0;
    for (int i = 0; i < kRoots; ++i) {
      power *= radius * radius;
    }
    return std::abs(last_power_sum_) <= power;
  }

  Block top() const {
    // The odd terms are those of 1 + y·Σ yᵐ/(2m + 3)!.
    const auto& terms = reduced_.coefficients;
    Block sum = Block::Zero();
#pragma GCC unroll 4
    for (int i = kRoots - 1; i >= 0; --i) {
      const double odd = (i == 0 ? 1.0 : terms[i - 1](1)) + reduced_.remainder[i] * terms.back()(1);
      sum += odd * moments_[2 * i] + terms[i](0) * moments_[2 * i + 1];
    }
    return sum;
  }

  Block scale() const {
    const auto& terms = reduced_.coefficients;
    Block sum = Block::Zero();
    for (int i = kRoots - 1; i >= 0; --i) {
      sum += terms[i](0) * moments_[2 * i] + terms[i](1) * moments_[2 * i + 1];
    }
    return sum;
  }

 private:
  /// Returns half the traces of the generator's even powers, whose lower blocks are −BXⱼ₋₂Bᵀ.
  std::array<double, kRoots> take_moments(const Block& c, const Block* s) {
    std::array<double, kRoots> power_sums{};
    moments_[0] = c;
    for (int j = 1; j < 2 * kRoots; ++j) {
      moments_[j] = tiny_product(c, moments_[j - 1]);
      double lower_trace = 0.0;
      if (s != nullptr) {
        const Block lower = j == 1 ? *s : tiny_product(*s, moments_[j - 2]);
        moments_[j] -= lower;
        lower_trace = -lower.trace();
      }
      power_sums[j / 2] = 0.5 * (moments_[j].trace() + lower_trace);
    }
    last_power_sum_ = power_sums.back();
    return power_sums;
  }

  std::array<Block, std::size_t{2} * kRoots> moments_;  // X₁, X₂, ...
  double last_power_sum_ = 0.0;
  ReducedSeries<kRoots> reduced_;
};

template <int kOrder>
class TinyIteration {
 public:
  using Block = Tiny<kOrder>;

  TinyIteration(const Block& offset, double beta)
      : offset_(offset), beta_(beta), c_(1.0 - 2.0 * beta) {}

  std::optional<MomentSolution> run(double tolerance, Budget& budget) {
    // Above this contraction factor, Anderson acceleration is worth its heap allocations.
    constexpr double kSlowestGain = 0.4;
    a_ = with_transpose(offset_, 0.5, -0.5);
    Block unknowns = offset_ - 0.5 * tiny_product(a_, a_);
    for (double previous = HUGE_VAL; budget.spend();) {
      a_ = with_transpose(unknowns, 0.5, -0.5);
      s_ = with_transpose(unknowns, -1.0, -1.0);
      const TinySeries<kOrder, kOrder> series(2.0 * beta_ * a_, &s_);
      if (!series.is_shorter_than(kLongestGenerator)) {
        break;
      }
      right_offset_ = c_ == 0.0 ? Block::Zero() : turn_minus_identity(-c_);
      residual_ = offset_ + right_offset_ - series.top() + tiny_product(offset_, right_offset_);
      const double residual = size_of(residual_);
      if (residual <= tolerance) {
        std::optional<MomentSolution> found = solution(series, residual);
        if (!found || found->residual <= tolerance) {
          return found;
        }
      }
      if (!(residual < kSlowestGain * previous)) {
        break;
      }
      previous = residual;
      unknowns += correction();
    }
    return std::nullopt;
  }

 private:
  using Turn = TinySeries<kOrder, std::max(1, kOrder / 2)>;

  static double size_of(const Block& m) {
    const double square = m.squaredNorm();
    return std::isnormal(square) ? std::sqrt(square) : frobenius(m);
  }

  /// exp(factor·A) − I; not finite if that is too long for the series.
  Block turn_minus_identity(double factor) const {
    const Turn turn(factor * a_, nullptr);
    return turn.is_shorter_than(kLongestGenerator) ? turn.top() : Block::Constant(HUGE_VAL);
  }

  Block correction() const {
    Block rotation = beta_ == 1.0 ? Block(right_offset_.transpose()) : turn_minus_identity(-beta_);
    rotation += Block::Identity();
    return moment_correction(a_, tiny_product(a_, a_), s_, rotation, residual_, beta_,
                             tiny_product<kOrder>, with_transpose<kOrder>);
  }

  std::optional<MomentSolution> solution(const TinySeries<kOrder, kOrder>& series,
                                         double residual) const {
    std::optional<Jet> inverted =
        bounded_inverse(Jet{from_tiny<kOrder>(series.scale() + Block::Identity())},
                        kLargestScalePerColumn * kOrder);
    if (!inverted) {
      return std::nullopt;
    }
    const Block z_inverse = Block::Map(inverted->value.data());
    const Block scale = z_inverse + tiny_product(right_offset_, z_inverse);
    if (!series.is_shorter_than(kMagnifyingRadius)) {
      const Block lower = -offset_ - offset_.transpose() - offset_.transpose().lazyProduct(offset_);
      const Block error = s_ - scale.transpose().lazyProduct(tiny_product(lower, scale));
      residual = std::max(residual, 0.5 * error.norm());
    }
    Block::Map(inverted->value.data()) = scale;
    return MomentSolution{
        from_tiny(a_), from_tiny(s_), std::move(inverted->value), residual,
        beta_ * a_.squaredNorm() + s_.trace() - 2.0 * tiny_product(residual_, z_inverse).trace()};
  }

  Block offset_;
  double beta_, c_;
  Block a_, s_, right_offset_, residual_;
};

}  // namespace

std::optional<MomentSolution> solve_by_tiny_moments(const Matrix& offset, double beta,
                                                    double tolerance, Budget& budget) {
  return with_tiny(
      offset, [&](const auto& tiny) { return TinyIteration(tiny, beta).run(tolerance, budget); });
}

}  // namespace stiefel::detail
