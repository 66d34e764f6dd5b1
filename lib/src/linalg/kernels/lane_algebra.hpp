#pragma once

#include "linalg/kernels/kernels.hpp"

namespace stiefel::detail {

/// LaneAlgebra for matrices of P columns. No lane's result depends on another lane.
/// A product meets a sum only in `fused`: a compiler left to itself fuses
/// ab + cd in one way for some lanes and in the other for the rest.
template <typename Set, int P>
class LaneAlgebraOf {
 public:
  using Pack = typename Set::Pack;

  static constexpr LaneAlgebra kernels() {
    return {multiply, overlap, add_transpose, invert, triangles, polynomial, moment_sums};
  }

  static Pack get(const double* m, Size entry) {
    Pack x;
    __builtin_memcpy(&x, m + entry * kLaneGroup, sizeof x);
    return x;
  }

  static void put(double* m, Size entry, Pack x) {
    __builtin_memcpy(m + entry * kLaneGroup, &x, sizeof x);
  }

  /// ab + c.
  static Pack fused(Pack a, Pack b, Pack c) { return Set::multiply_add(a, b, c); }
  static Pack fused(double a, Pack b, Pack c) { return fused(Set::broadcast(a), b, c); }

 private:
  static constexpr Size kLanes = Set::kLanes;

  struct Square {
    Pack at[P][P];
  };

  /// Up to this order a matrix is held in registers, and every loop over it is unrolled.
  static constexpr bool kIsInRegisters = P <= 4;

  template <typename Body>
  [[gnu::always_inline]] static void each(const Body& body) {
#pragma GCC unroll 16
    for (int i = 0; i < P; ++i) {
      body(i);
    }
  }

  /// For a loop that has another within it.
  template <typename Body>
  [[gnu::always_inline]] static void each_outer(const Body& body) {
    if constexpr (kIsInRegisters) {
      each(body);
    } else {
#pragma GCC unroll 1
      for (int i = 0; i < P; ++i) {
        body(i);
      }
    }
  }

  template <typename Body>
  [[gnu::always_inline]] static void each_entry(const Body& body) {
    each_outer([&](int j) { each([&](int i) { body(i, j); }); });
  }

  /// body(offset in a square matrix, offset in one of `rows` rows) for each vector of lanes.
  template <typename Body>
  [[gnu::always_inline]] static void each_pack(Size width, Size rows, const Body& body) {
#pragma GCC unroll 1
    for (Size lane = 0; lane < width; lane += kLanes) {
      body(lane_offset(lane, Size{P} * P), lane_offset(lane, rows * P));
    }
  }

  static Square read(const double* m) {
    Square square;
    each_entry([&](int i, int j) { square.at[i][j] = get(m, i + j * P); });
    return square;
  }

  static void write(double* m, const Square& square) {
    each_entry([&](int i, int j) { put(m, i + j * P, square.at[i][j]); });
  }

  static Square diagonal(double value) {
    Square square;
    each_entry([&](int i, int j) { square.at[i][j] = Pack{} + (i == j ? value : 0.0); });
    return square;
  }

  /// sum + (AB)ᵢⱼ.
  static Pack plus_product(Pack sum, const Square& a, const Square& b, int i, int j) {
    each([&](int k) { sum = fused(a.at[i][k], b.at[k][j], sum); });
    return sum;
  }

  /// The symmetric (sign 1) or skew (sign −1) matrix with entry(i, j) in its lower triangle.
  template <int kSign, typename Entry>
  static Square mirror(const Entry& entry) {
    Square square;
    each_outer([&](int j) {
      each_outer([&](int i) {
        if (i >= j) {
          const Pack value = kSign < 0 && i == j ? Pack{} : entry(i, j);
          square.at[j][i] = kSign < 0 ? -value : value;
          square.at[i][j] = value;
        }
      });
    });
    return square;
  }

  static Square commuting(const Square& a, const Square& b) {
    return mirror<1>([&](int i, int j) { return plus_product(Pack{}, a, b, i, j); });
  }

  [[gnu::flatten]] static void multiply(Size width, double* out, const double* a, const double* b,
                                        Size rows, double factor, const double* addend) {
    each_pack(width, rows, [&](Size square, Size tall) {
      Square right;
      each_entry([&](int i, int j) { right.at[i][j] = factor * get(b + square, i + j * P); });
      for (Size i = 0; i < rows; ++i) {
        Pack sum[P];
        each(
            [&](int j) { sum[j] = addend == nullptr ? Pack{} : get(addend + tall, i + j * rows); });
        each_outer([&](int k) {
          const Pack left = get(a + tall, i + k * rows);
          each([&](int j) { sum[j] = fused(left, right.at[k][j], sum[j]); });
        });
        each([&](int j) { put(out + tall, i + j * rows, sum[j]); });
      }
    });
  }

  [[gnu::flatten]] static void overlap(Size width, double* out, const double* a, const double* b,
                                       Size rows) {
    // The columns whose sums fit the registers together.
    constexpr int kColumns = 1 + (kIsInRegisters ? P - 1 : 0);
    each_pack(width, rows, [&](Size square, Size tall) {
      for (int first = 0; first < P; first += kColumns) {
        Pack sum[kColumns][P] = {};
        const auto each_sum = [&](const auto& body) {
#pragma GCC unroll 4
          for (int j = 0; j < kColumns; ++j) {
            each([&](int i) { body(sum[j][i], i, first + j); });
          }
        };
        for (Size k = 0; k < rows; ++k) {
          each_sum([&](Pack& entry, int i, int j) {
            entry = fused(get(a + tall, k + i * rows), get(b + tall, k + j * rows), entry);
          });
        }
        each_sum([&](Pack& entry, int i, int j) { put(out + square, i + j * P, entry); });
      }
    });
  }

  [[gnu::flatten]] static void add_transpose(Size width, double* out, const double* m,
                                             double direct, double transposed, double shift) {
    each_pack(width, P, [&](Size at, Size /*same*/) {
      each_entry([&](int i, int j) {
        const Pack sum = fused(direct, get(m + at, i + j * P), transposed * get(m + at, j + i * P));
        put(out + at, i + j * P, i == j ? sum + shift : sum);
      });
    });
  }

  /// Exchanges two rows of both matrices where the second has the larger entry in column `first`.
  static void raise_larger(Square& a, Square& x, int first, int second) {
    const auto is_larger =
        a.at[second][first] * a.at[second][first] > a.at[first][first] * a.at[first][first];
    auto any = is_larger[0];
    for (Size lane = 1; lane < kLanes; ++lane) {
      any |= is_larger[lane];
    }
    if (!kIsInRegisters && any == 0) {
      return;
    }
    const auto exchange = [&](Square& m, int j) {
      const Pack upper = m.at[first][j];
      m.at[first][j] = is_larger ? m.at[second][j] : upper;
      m.at[second][j] = is_larger ? upper : m.at[second][j];
    };
    each([&](int j) {
      exchange(a, j);
      exchange(x, j);
    });
  }

  [[gnu::flatten]] static void invert(Size width, double* out, const double* m) {
    each_pack(width, P, [&](Size at, Size /*same*/) {
      Square a = read(m + at);
      Square x = diagonal(1.0);
      each_outer([&](int k) {
        each_outer([&](int i) { i > k ? raise_larger(a, x, k, i) : void(); });
        const Pack reciprocal = 1.0 / a.at[k][k];
        each([&](int j) {
          a.at[k][j] *= reciprocal;
          x.at[k][j] *= reciprocal;
        });
        each_outer([&](int i) {
          if (const Pack multiple = a.at[i][k]; i != k) {
            each([&](int j) {
              a.at[i][j] = fused(-multiple, a.at[k][j], a.at[i][j]);
              x.at[i][j] = fused(-multiple, x.at[k][j], x.at[i][j]);
            });
          }
        });
      });
      write(out + at, x);
    });
  }

  [[gnu::flatten]] static void triangles(Size width, double* lower, double* upper,
                                         const double* m) {
    each_pack(width, P, [&](Size at, Size /*same*/) {
      Square a = read(m + at);
      Square l;
      Square t;
      each_outer([&](int k) {
        const Pack reciprocal = 1.0 / Set::sqrt(a.at[k][k]);
        each([&](int i) {
          l.at[i][k] = i >= k ? reciprocal * a.at[i][k] : Pack{};
          t.at[k][i] = i >= k ? reciprocal * a.at[k][i] : Pack{};
        });
        each_outer([&](int i) {
          if (i > k) {
            each([&](int j) { a.at[i][j] = fused(-l.at[i][k], t.at[k][j], a.at[i][j]); });
          }
        });
      });
      write(lower + at, l);
      write(upper + at, t);
    });
  }

  /// Horner's rule in X³.
  [[gnu::flatten]] static void polynomial(Size width, double* out, const double* m,
                                          const double* coefficients, Size count) {
    const auto c = [&](Size k) { return k < count ? coefficients[k] : 0.0; };
    each_pack(width, P, [&](Size at, Size /*same*/) {
      const Square x = mirror<1>([&](int i, int j) { return get(m + at, i + j * P); });
      const Square second = commuting(x, x);
      const Square third = commuting(second, x);
      Square total = diagonal(0.0);
      for (Size k = (count - 1) / 3 * 3; k >= 0; k -= 3) {
        total = mirror<1>([&](int i, int j) {
          const Pack lower = fused(c(k + 2), second.at[i][j], c(k + 1) * x.at[i][j]);
          const Pack sum = plus_product(lower, total, third, i, j);
          return i == j ? sum + c(k) : sum;
        });
      }
      write(out + at, total);
    });
  }

  [[gnu::flatten]] static void moment_sums(Size width, double* top, double* scale,
                                           const double* generator, const double* square,
                                           const double* weights, Size degree) {
    each_pack(width, P, [&](Size at, Size /*same*/) {
      const Square c = mirror<-1>([&](int i, int j) { return get(generator + at, i + j * P); });
      const Square s = mirror<1>([&](int i, int j) { return -get(square + at, i + j * P); });
      const auto next = [&](const Square& last, const Square& before) {
        return [&](int i, int j) {
          return plus_product(plus_product(Pack{}, s, before, i, j), c, last, i, j);
        };
      };
      // The even moments are symmetric and the odd ones skew, so each sum keeps them in one
      // triangle each.
      Square even = diagonal(1.0);
      Square odd = c;
      Square tops = diagonal(0.0);
      Square scales = tops;
      const auto add = [&](Square& sums, double of_even, double of_odd) {
        each_entry([&](int i, int j) {
          sums.at[i][j] =
              fused(i >= j ? of_even : of_odd, (i >= j ? even : odd).at[i][j], sums.at[i][j]);
        });
      };
      add(tops, 0.0, 1.0);
      add(scales, 0.0, 0.5);
      for (Size k = 2; k < degree; k += 2) {
        even = mirror<1>(next(odd, even));
        odd = mirror<-1>(next(even, odd));
        add(tops, weights[k], weights[k + 1]);
        add(scales, weights[k + 1], weights[k + 2]);
      }
      const auto join = [](double* out, const Square& sums) {
        each_entry([&](int i, int j) {
          const Pack own = sums.at[i][j];
          put(out, i + j * P, i == j ? own : i > j ? own - sums.at[j][i] : own + sums.at[j][i]);
        });
      };
      join(top + at, tops);
      join(scale + at, scales);
    });
  }
};

}  // namespace stiefel::detail
