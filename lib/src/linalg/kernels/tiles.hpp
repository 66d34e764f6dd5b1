#pragma once

#include <utility>

#include "linalg/kernels/lane_loops.hpp"
#include "linalg/kernels/loops.hpp"
#include "linalg/kernels/narrow_product.hpp"
#include "linalg/kernels/prefetch.hpp"
#include "linalg/kernels/thin_product.hpp"
#include "linalg/kernels/tiny_product.hpp"

// Products and transposes on tiles that are held in vector registers. An instruction set gives:
//   Pack, kLanes               its vector of doubles
//   kTileVectors, kTileColumns the tile of C that fills its registers
//   kPanelDepth                so that a panel of A, as high as a tile, stays in the first cache
//   kHasFreeMasks              whether loading a part of a vector is as fast as loading all
//   broadcast, multiply_add, transpose, widen
//   load, store                of the first `count` lanes; the others load as zero

namespace stiefel::detail {

template <typename Set>
class Tiles {
 public:
  static constexpr Kernels kernels(const char* name) {
    return {name,
            multiply,
            add_transpose,
            mirror,
            Loops<Set>::combine,
            Loops<Set>::template dot<double>,
            Loops<Set>::template dot<float>,
            Loops<Set>::invert_small,
            LaneLoops<Set>::kernels()};
  }

 private:
  using Pack = typename Set::Pack;
  static constexpr Size kLanes = Set::kLanes;
  static constexpr int kTileVectors = Set::kTileVectors;
  static constexpr int kTileColumns = Set::kTileColumns;
  static constexpr int kMostColumns = 8;
  static constexpr Size kTileRows = kTileVectors * kLanes;
  static constexpr Size kPanelDepth = Set::kPanelDepth;
  // With more rows than this, a matrix comes from memory and not from the cache.
  static constexpr Size kTallRows = 8000;

  static constexpr Size smaller(Size a, Size b) { return a < b ? a : b; }

  /// A lower tile is wider, so that it still has enough sums to keep the processor busy.
  static constexpr Size most_columns(Size vectors) {
    return smaller(kMostColumns, Size{kTileVectors} * kTileColumns / vectors);
  }

  /// The transpose of up to kLanes × kLanes entries, one column in each register; what is missing
  /// is zero.
  struct TransposedSquare {
    Pack column[kLanes];

    [[gnu::always_inline]] TransposedSquare(const double* m, Size stride, Size rows, Size columns) {
#pragma GCC unroll 8
      for (Size j = 0; j < kLanes; ++j) {
        column[j] = j < columns ? Set::load(m + j * stride, rows) : Pack{};
      }
      Set::transpose(column);
    }
  };

  struct Tile {
    Size depth;
    const double* a;  // without free masks, whole vectors can be read from every column
    Size a_stride;
    const double* b;
    Size b_row_step, b_column_step;
    double* c;
    Size c_stride;
    Size last_lanes;
    double factor, keep;
  };

  template <int kVectors, int kColumns>
  static void multiply_tile(const Tile& tile) {
    Pack sum[kVectors][kColumns];
#pragma GCC unroll 25
    for (int i = 0; i < kVectors * kColumns; ++i) {
      sum[i / kColumns][i % kColumns] = Pack{};
    }
    const Size last_lanes = tile.last_lanes;
    const double* a = tile.a;
    const double* b = tile.b;
    for (Size l = 0; l < tile.depth; ++l, a += tile.a_stride, b += tile.b_row_step) {
      Pack left[kVectors];
#pragma GCC unroll 5
      for (int v = 0; v < kVectors; ++v) {
        Pack loaded = Set::load(a + v * kLanes,
                                Set::kHasFreeMasks && v + 1 == kVectors ? last_lanes : kLanes);
        // Without this GCC loads the vector again for every column, at a third less speed.
        asm("" : "+v"(loaded));
        left[v] = loaded;
      }
#pragma GCC unroll 8
      for (int j = 0; j < kColumns; ++j) {
        const Pack right = Set::broadcast(b[j * tile.b_column_step]);
#pragma GCC unroll 5
        for (int v = 0; v < kVectors; ++v) {
          sum[v][j] = Set::multiply_add(left[v], right, sum[v][j]);
        }
      }
    }
    const Pack factor = Set::broadcast(tile.factor);
    const Pack keep = Set::broadcast(tile.keep);
    const bool keeps = tile.keep != 0.0;
    const Size c_stride = tile.c_stride;
    double* c = tile.c;
#pragma GCC unroll 8
    for (int j = 0; j < kColumns; ++j, c += c_stride) {
#pragma GCC unroll 5
      for (int v = 0; v < kVectors; ++v) {
        const Size lanes = v + 1 == kVectors ? last_lanes : kLanes;
        Pack value = factor * sum[v][j];
        if (keeps) {
          value = Set::multiply_add(keep, Set::load(c + v * kLanes, lanes), value);
        }
        Set::store(c + v * kLanes, value, lanes);
      }
    }
  }

  template <int... kShape>
  static void multiply_any_tile(const Tile& tile, Size vectors, Size columns,
                                std::integer_sequence<int, kShape...> /*shapes*/) {
    static constexpr void (*kFunctions[])(const Tile&) = {
        multiply_tile<kShape / kMostColumns + 1,
                      smaller(kShape % kMostColumns + 1,
                              most_columns(kShape / kMostColumns + 1))>...};
    kFunctions[(vectors - 1) * kMostColumns + columns - 1](tile);
  }

  static void pack_panel(double* panel, const double* a, Size stride, Size rows, Size depth) {
    for (Size l = 0; l < depth; ++l) {
#pragma GCC unroll 5
      for (Size i = 0; i < kTileRows; i += kLanes) {
        if (i < rows) {
          Set::store(panel + i + l * kTileRows, Set::load(a + i + l * stride, rows - i), kLanes);
        }
      }
    }
  }

  static void pack_transposed_panel(double* panel, const double* a, Size stride, Size rows,
                                    Size depth) {
    const auto pack = [&](Size i, Size l, Size height, Size width) {
      const TransposedSquare square(a + l + i * stride, stride, height, width);
#pragma GCC unroll 8
      for (Size j = 0; j < kLanes; ++j) {
        Set::store(panel + i + (l + j) * kTileRows, square.column[j], kLanes);
      }
    };
    for (Size i = 0; i < rows; i += kLanes) {
      Size l = 0;
      for (; i + kLanes <= rows && l + kLanes <= depth; l += kLanes) {
        pack(i, l, kLanes, kLanes);
      }
      for (; l < depth; l += kLanes) {
        pack(i, l, depth - l, rows - i);
      }
    }
  }

  struct Lookahead {
    Prefetch<Set> first, second;
  };

  /// A tall matrix stored by rows is one long run of memory, and a product goes over a stretch of
  /// it once for each panel. The hardware would fetch during the first pass only, so each panel
  /// asks for its share of the next stretch.
  static Lookahead next_stretches(const ProductTask& task, Size row, Size rows, Size start,
                                  Size depth, Size tiles) {
    const auto after = [&](const double* stretch, Size size) {
      return Prefetch<Set>(stretch, size + size * row / task.rows, size * rows / task.rows, tiles);
    };
    if (task.transpose_b && !task.transpose_a &&
        task.depth > 8 * task.rows) {  // their inner products
      return {after(task.a + start * task.a_stride, depth * task.a_stride),
              task.a == task.b ? Prefetch<Set>()
                               : after(task.b + start * task.b_stride, depth * task.b_stride)};
    }
    if (task.transpose_a && !task.transpose_b && task.columns > 2 * task.rows &&
        depth == task.depth && task.b_stride <= 2 * depth) {  // a band of one, times a small matrix
      return {after(task.b, task.columns * task.b_stride),
              task.keep != 0.0 ? Prefetch<Set>() : after(task.c, task.columns * task.c_stride)};
    }
    return {};
  }

  /// Rows [row, row + rows) of C, from the terms [start, start + depth) of the sum.
  static void multiply_panel(const ProductTask& task, Size row, Size rows, Size start, Size depth) {
    alignas(64) double panel[kTileRows * kPanelDepth];
    const double* a = panel;
    Size a_stride = kTileRows;
    if (task.transpose_a) {
      pack_transposed_panel(panel, task.a + start + row * task.a_stride, task.a_stride, rows,
                            depth);
    } else if ((Set::kHasFreeMasks || rows % kLanes == 0) &&
               (task.columns <= kTileColumns || task.a_stride < kTileRows ||
                (task.a_stride % kLanes == 0 && task.a_stride < 128))) {
      a = task.a + row + start * task.a_stride;
      a_stride = task.a_stride;
    } else {
      pack_panel(panel, task.a + row + start * task.a_stride, task.a_stride, rows, depth);
    }
    const Size vectors = (rows + kLanes - 1) / kLanes;
    Tile tile{.depth = depth,
              .a_stride = a_stride,
              .b_row_step = task.transpose_b ? task.b_stride : 1,
              .b_column_step = task.transpose_b ? 1 : task.b_stride,
              .c_stride = task.c_stride,
              .last_lanes = rows - (vectors - 1) * kLanes,
              .factor = task.factor,
              .keep = start == 0 ? task.keep : 1.0};
    const Size columns = task.lower_only ? smaller(task.columns, row + rows) : task.columns;
    const bool is_tall = task.a_stride > kTallRows && !task.transpose_b;
    const Size tiles = (columns - 1) / most_columns(vectors) + 1;
    const Size width = (columns - 1) / tiles + 1;
    Lookahead ahead =
        task.is_streamed ? next_stretches(task, row, rows, start, depth, tiles) : Lookahead();
    for (Size j = 0; j < columns; j += width) {
      ahead.first.advance();
      ahead.second.advance();
      const Size skipped = task.lower_only && j > row ? (j - row) / kLanes : 0;
      const Size next = smaller(j + width, columns);
      if (is_tall && task.transpose_a) {
        Prefetch<Set>::columns(task.a + start, task.a_stride, depth, depth,
                               row + j * rows / columns, row + next * rows / columns);
        if (row == 0 && task.a != task.b) {
          Prefetch<Set>::columns(task.b + start, task.b_stride, depth, depth, j, next);
        }
      } else if (is_tall) {
        Prefetch<Set>::columns(task.a + row, task.a_stride, 2 * kTileRows, rows,
                               start + j * depth / columns, start + next * depth / columns);
        Prefetch<Set>::columns(task.c + row, task.c_stride, 2 * kTileRows, rows, j, next);
      }
      tile.a = a + skipped * kLanes;
      tile.b = task.b + start * tile.b_row_step + j * tile.b_column_step;
      tile.c = task.c + row + skipped * kLanes + j * task.c_stride;
      multiply_any_tile(tile, vectors - skipped, next - j,
                        std::make_integer_sequence<int, kTileVectors * kMostColumns>{});
    }
  }

  static void multiply(const ProductTask& task) {
    TinyProduct<Set>::serves(task) ? TinyProduct<Set>::multiply(task) : multiply_by_panels(task);
  }

  // Apart, so that a tiny product does not pay for this function's registers and stack.
  [[gnu::noinline]] static void multiply_by_panels(const ProductTask& task) {
    if (NarrowProduct<Set>::try_multiply(task)) {
      return;
    }
    if (task.columns <= 2 && task.rows > task.depth && task.transpose_a && !task.transpose_b) {
      task.columns == 1 ? ThinProduct<Set, 1>::multiply(task) : ThinProduct<Set, 2>::multiply(task);
      return;
    }
    const Size vectors = (task.rows + kLanes - 1) / kLanes;
    // Panels of even height: a last one of a single vector would wait on its own results.
    const Size panels = (vectors + kTileVectors - 1) / kTileVectors;
    const Size lower = vectors / panels * kLanes;
    const Size higher_panels = vectors % panels;
    for (Size start = 0; start < task.depth; start += kPanelDepth) {
      for (Size panel = 0, row = 0; panel < panels; ++panel) {
        const Size height = panel < higher_panels ? lower + kLanes : lower;
        multiply_panel(task, row, smaller(height, task.rows - row), start,
                       smaller(kPanelDepth, task.depth - start));
        row += height;
      }
    }
  }

  static void add_transpose(double* out, const double* m, Size order, Size stride, double direct,
                            double transposed) {
    for (Size j = 0; j < order; j += kLanes) {
      for (Size i = 0; i < order; i += kLanes) {
        const TransposedSquare other(m + j + i * stride, stride, order - j, order - i);
#pragma GCC unroll 8
        for (Size l = 0; l < kLanes; ++l) {
          if (j + l < order) {
            const Pack own = Set::load(m + i + (j + l) * stride, order - i);
            Set::store(out + i + (j + l) * order,
                       Set::multiply_add(Set::broadcast(direct), own, transposed * other.column[l]),
                       order - i);
          }
        }
      }
    }
  }

  static void mirror(double* m, Size order, Size stride, double sign) {
    for (Size j = 0; j < order; j += kLanes) {
      for (Size i = 0; i < j; i += kLanes) {
        const TransposedSquare lower(m + j + i * stride, stride, order - j, kLanes);
#pragma GCC unroll 8
        for (Size l = 0; l < kLanes; ++l) {
          if (j + l < order) {
            Set::store(m + i + (j + l) * stride, sign * lower.column[l], kLanes);
          }
        }
      }
      Loops<Set>::mirror(m + j + j * stride, smaller(kLanes, order - j), stride, sign);
    }
  }
};

}  // namespace stiefel::detail
