#include "linalg/lanes/lanes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <new>
#include <vector>

namespace stiefel::detail::lanes {
namespace {

constexpr std::align_val_t kCacheLine{64};

Lanes lane_sum(double first, const Lanes& a, double second, const Lanes& b) {
  Lanes out(a.rows(), a.cols(), a.width());
  kernels().lanes.add(a.width(), out.data(), first, a.data(), second, b.data(), a.size());
  if (a.slope() != nullptr && b.slope() != nullptr) {
    out.set_slope(lane_sum(first, *a.slope(), second, *b.slope()));
  } else if (a.slope() != nullptr || b.slope() != nullptr) {
    out.set_slope(a.slope() != nullptr ? first * *a.slope() : second * *b.slope());
  }
  return out;
}

/// addend + product(A, B) with its slope, from product(addend, A, B) on values. Null is zero.
template <typename Product>
Lanes product_rule(const Lanes* addend, const Lanes& a, const Lanes& b, const Product& product) {
  Lanes out = product(addend, a, b);
  const Lanes* so_far = addend == nullptr ? nullptr : addend->slope();
  if (a.slope() != nullptr) {
    out.set_slope(product(so_far, *a.slope(), b));
    so_far = out.slope();
  }
  if (b.slope() != nullptr) {
    out.set_slope(product(so_far, a, *b.slope()));
  } else if (a.slope() == nullptr && so_far != nullptr) {
    out.set_slope(*so_far);
  }
  return out;
}

Lanes lane_product(const Lanes* addend, double factor, const Lanes& a, const Lanes& b) {
  return product_rule(addend, a, b, [&](const Lanes* sum, const Lanes& x, const Lanes& y) {
    Lanes out(x.rows(), x.cols(), x.width());
    x.algebra().multiply(x.width(), out.data(), x.data(), y.data(), x.rows(), factor,
                         sum == nullptr ? nullptr : sum->data());
    return out;
  });
}

}  // namespace

struct Lanes::Spares {
  std::vector<double*> blocks;
  std::size_t made = 0;

  ~Spares() {
    for (double* block : blocks) {
      ::operator delete(block, kCacheLine);
    }
  }
};

void Lanes::Recycle::operator()(double* block) const noexcept { spares->blocks.push_back(block); }

Lanes::Lanes(Index rows, Index columns, Index width)
    : rows_(rows), columns_(columns), width_(width) {
  thread_local std::array<Spares, 32> by_size;
  const auto bits = std::bit_width(static_cast<std::size_t>(rows * columns * width - 1));
  Spares& spares = by_size.at(bits);
  double* block = nullptr;
  if (spares.blocks.empty()) {
    // The odd bytes keep the blocks out of each other's sets in the cache.
    constexpr std::size_t kStagger = 576;
    spares.blocks.reserve(++spares.made);  // so that recycling cannot fail
    block = static_cast<double*>(::operator new((sizeof(double) << bits) + kStagger, kCacheLine));
  } else {
    block = spares.blocks.back();
    spares.blocks.pop_back();
  }
  storage_ = {block, Recycle{&spares}};
}

Lanes::Lanes(const Lanes& other) : Lanes(other.rows_, other.columns_, other.width_) {
  std::copy_n(other.data(), size() * width_, data());
  if (other.slope_) {
    set_slope(*other.slope_);
  }
}

Lanes::Lanes(const LaneNumbers& numbers) : Lanes(1, 1, numbers.size()) {
  std::copy_n(numbers.data(), width_, data());
}

Lanes moving(Lanes m, const Lanes& slope) {
  m.set_slope(slope);
  return m;
}

Lanes operator+(const Lanes& a, const Lanes& b) { return lane_sum(1.0, a, 1.0, b); }
Lanes operator-(const Lanes& a, const Lanes& b) { return lane_sum(1.0, a, -1.0, b); }
Lanes operator*(double factor, const Lanes& a) { return lane_sum(factor, a, 0.0, a); }
Lanes operator*(const Lanes& a, const Lanes& b) { return lane_product(nullptr, 1.0, a, b); }

Lanes operator*(const LaneNumbers& factors, const Lanes& a) {
  Lanes out(a.rows(), a.cols(), a.width());
  kernels().lanes.scale(a.width(), out.data(), factors.data(), a.data(), a.size());
  if (a.slope() != nullptr) {
    out.set_slope(factors * *a.slope());
  }
  return out;
}

Lanes plus_product(const Lanes& addend, double factor, const Lanes& a, const Lanes& b) {
  return lane_product(&addend, factor, a, b);
}

Lanes overlap_of(const Lanes& a, const Lanes& b) {
  return product_rule(nullptr, a, b, [](const Lanes* sum, const Lanes& x, const Lanes& y) {
    Lanes out(x.cols(), x.cols(), x.width());
    x.algebra().overlap(x.width(), out.data(), x.data(), y.data(), x.rows());
    return sum == nullptr ? std::move(out) : out + *sum;
  });
}

Lanes with_transpose(const Lanes& m, double direct, double transposed, double shift) {
  Lanes out(m.cols(), m.cols(), m.width());
  m.algebra().add_transpose(m.width(), out.data(), m.data(), direct, transposed, shift);
  if (m.slope() != nullptr) {
    out.set_slope(with_transpose(*m.slope(), direct, transposed));
  }
  return out;
}

Lanes upper_half(Lanes s) {
  for (Index lane = 0; lane < s.width(); lane += kLaneGroup) {
    for (Index j = 0; j < s.cols(); ++j) {
      for (Index i = j; i < s.cols(); ++i) {
        LaneGroup::Map(&s.at(lane, i, j)) *= i == j ? 0.5 : 0.0;
      }
    }
  }
  if (s.slope() != nullptr) {
    s.set_slope(upper_half(std::move(*s.slope())));
  }
  return s;
}

LaneNumbers dots(const Lanes& a, const Lanes& b) {
  LaneNumbers sums(a.width());
  kernels().lanes.dot(a.width(), sums.data(), a.data(), b.data(), a.size());
  return sums;
}

LaneNumbers traces(const Lanes& m) {
  LaneNumbers sums = LaneNumbers::Zero(m.width());
  for (Index lane = 0; lane < m.width(); lane += kLaneGroup) {
    for (Index k = 0; k < m.cols(); ++k) {
      sums.segment<kLaneGroup>(lane) += LaneGroup::Map(&m.at(lane, k, k));
    }
  }
  return sums;
}

bool all_within(const LaneNumbers& numbers, double limit) {
  // Unlike a comparison, this runs on vectors. It keeps a NaN.
  return ((numbers - limit) + (numbers - limit).abs()).sum() == 0.0;
}

void assign_where(Lanes& out, const LaneNumbers& numbers, const Lanes& m) {
  kernels().lanes.assign_where(m.width(), out.data(), numbers.data(), m.data(), m.size());
  if (m.slope() != nullptr) {
    assign_where(*out.slope(), numbers, *m.slope());
  }
}

Lanes declined_past(Lanes m, const LaneNumbers& numbers, double limit) {
  if (all_within(numbers, limit)) {
    return m;
  }
  const LaneNumbers factors =
      (numbers <= limit)
          .select(LaneNumbers::Ones(m.width()), std::numeric_limits<double>::quiet_NaN());
  return factors * m;
}

}  // namespace stiefel::detail::lanes
