#include "linalg/multiply.hpp"

#include <algorithm>
#include <utility>

#include "linalg/checks.hpp"
#include "linalg/pieces.hpp"
#include "linalg/tall.hpp"

namespace stiefel::detail {
namespace {

/// The same product as Cᵀ = op(B)ᵀ·op(A)ᵀ.
void transpose_task(ProductTask& task) {
  std::swap(task.rows, task.columns);
  std::swap(task.a, task.b);
  std::swap(task.a_stride, task.b_stride);
  task.transpose_a = !std::exchange(task.transpose_b, !task.transpose_a);
}

/// Adds dA·B + A·dB to the derivative `slope`, where an empty matrix stands for zero.
void add_product_slope(Matrix& slope, const Jet& a, const Jet& b, ProductOptions options) {
  const auto add_term = [&](const Matrix& left, const Matrix& right, bool more_follows) {
    options.partial = more_follows;
    options.keep = slope.size() == 0 ? 0.0 : 1.0;
    if (slope.size() == 0) {
      slope = multiply(left, right, options);
    } else {
      multiply_into(slope, left, right, options);
    }
  };
  const bool partial = options.partial;
  if (a.moves()) {
    add_term(a.slope, b.value, partial || b.moves());
  }
  if (b.moves()) {
    add_term(a.value, b.slope, partial);
  }
}

}  // namespace

void multiply_into(const OutputSpan& c, const InputSpan& a, const InputSpan& b,
                   const ProductOptions& options) {
  const Index rows = options.transpose_a ? a.cols() : a.rows();
  const Index depth = options.transpose_a ? a.rows() : a.cols();
  const Index columns = options.transpose_b ? b.rows() : b.cols();
  if (depth != (options.transpose_b ? b.cols() : b.rows())) {
    throw InvalidArgument("the factors of a product do not fit: " + show_shape(a) + " and " +
                          show_shape(b));
  }
  require_shape(c, rows, columns, "the result of a product");
  if (c.size() == 0) {
    return;
  }
  if (depth == 0) {
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < rows; ++i) {
        c(i, j) = options.keep == 0.0 ? 0.0 : options.keep * c(i, j);
      }
    }
    return;
  }
  // To the kernels, a matrix stored by rows is its transpose stored by columns.
  const bool structured = options.symmetry != Symmetry::none;
  ProductTask task{rows,         columns,    depth,
                   a.data(),     a.stride(), options.transpose_a != a.by_rows(),
                   b.data(),     b.stride(), options.transpose_b != b.by_rows(),
                   c.data(),     c.stride(), options.factor,
                   options.keep, structured};
  constexpr Index kCachedEntries = Index{1} << 19U;
  task.is_streamed = std::max({a.size(), b.size(), options.whole_size}) > kCachedEntries;
  if (c.by_rows()) {
    transpose_task(task);
  }
  run_product(task);
  if (structured && !options.partial) {
    kernels().mirror(c.data(), rows, c.stride(), options.symmetry == Symmetry::skew ? -1.0 : 1.0);
  }
}

Matrix multiply(const InputSpan& a, const InputSpan& b, const ProductOptions& options) {
  Matrix c = allocate(options.transpose_a ? a.cols() : a.rows(),
                      options.transpose_b ? b.rows() : b.cols());
  multiply_into(c, a, b, options);
  return c;
}

Jet multiply(const Jet& a, const Jet& b, const ProductOptions& options) {
  Jet c{multiply(a.value, b.value, options)};
  add_product_slope(c.slope, a, b, options);
  return c;
}

void add_product_to(Jet& c, const Jet& a, const Jet& b, double factor, Symmetry symmetry) {
  const ProductOptions options{.factor = factor, .keep = 1.0, .symmetry = symmetry};
  multiply_into(c.value, a.value, b.value, options);
  add_product_slope(c.slope, a, b, options);
}

}  // namespace stiefel::detail
