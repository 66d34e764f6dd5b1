#include "stiefel/linalg/span.hpp"

#include <algorithm>

#include "linalg/checks.hpp"
#include "linalg/pieces.hpp"
#include "linalg/tall.hpp"

namespace stiefel {

SpanLayout::SpanLayout(Index rows, Index columns, StorageOrder order, Index stride)
    : rows_(rows), columns_(columns), by_rows_(order == StorageOrder::by_rows) {
  const Index run = by_rows_ ? columns : rows;
  stride_ = stride == 0 ? run : stride;
  if (rows < 0 || columns < 0 || stride_ < run) {
    throw InvalidArgument("a " + std::to_string(rows) + "×" + std::to_string(columns) +
                          " matrix stored by " + (by_rows_ ? "rows" : "columns") +
                          " cannot have the stride " + std::to_string(stride));
  }
  if (by_rows_ && stride_ == 1) {  // one column, which is much faster to treat as such
    by_rows_ = false;
    stride_ = rows;
  }
}

Matrix to_matrix(const InputSpan& m) {
  Matrix copy = detail::allocate(m.rows(), m.cols());
  copy_into(copy, m);
  return copy;
}

void copy_into(const OutputSpan& out, const InputSpan& m) {
  detail::require_shape(out, m.rows(), m.cols(), "the buffer for the result");
  if (m.size() == 0) {
    return;
  }
  if (detail::may_overlap(out, m)) {
    copy_into(out, to_matrix(m));
    return;
  }
  detail::for_each_band(m.rows(), m.cols(), [&](Index first, Index rows) {
    const OutputSpan to = out.middle_rows(first, rows);
    const InputSpan from = m.middle_rows(first, rows);
    const auto [runs, length] = detail::runs_of(to);
    if (to.by_rows() == from.by_rows() && to.stride() == length && from.stride() == length) {
      std::copy_n(from.data(), from.size(), to.data());
      return;
    }
    for (Index k = 0; k < runs; ++k) {
      double* run = to.data() + k * to.stride();
      if (to.by_rows() == from.by_rows()) {
        std::copy_n(from.data() + k * from.stride(), length, run);
        continue;
      }
      for (Index i = 0; i < length; ++i) {
        run[i] = from.data()[k + i * from.stride()];
      }
    }
  });
}

}  // namespace stiefel
