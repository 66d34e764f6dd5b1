#include "linalg/embedding.hpp"

#include "linalg/sums.hpp"

namespace stiefel::detail {
namespace {

using ComplexParts = Eigen::Array<double, 2, 1, Eigen::DontAlign>;

/// body(row, column) for the real part of each entry of X.
template <typename Body>
void each_real_part(const SpanLayout& x, const Body& body) {
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index j = 0; j < x.cols(); j += 2) {
      body(i, j);
    }
  }
}

template <typename Span>
auto parts_at(const Span& m, Index row, Index column) {
  return ComplexParts::Map(m.data() + row * m.stride() + column);
}

}  // namespace

void embed(const OutputSpan& embedding, const InputSpan& x) {
  each_real_part(x, [to = embedding, from = x](Index i, Index j) {
    const ComplexParts entry = parts_at(from, i, j);
    parts_at(to, i, j) = entry;
    parts_at(to, from.rows() + i, j) = entry.reverse() * ComplexParts(-1.0, 1.0);
  });
}

bool extract(const OutputSpan& x, const InputSpan& m) {
  constexpr double kMagnifiedRounding = 1e-6;  // as at the edge of a chart's domain
  ComplexParts loss = ComplexParts::Zero();
  each_real_part(x, [&loss, to = x, from = m](Index i, Index j) {
    const ComplexParts upper = parts_at(from, i, j);
    const ComplexParts lower = parts_at(from, to.rows() + i, j).reverse() * ComplexParts(1.0, -1.0);
    parts_at(to, i, j) = 0.5 * upper + 0.5 * lower;
    loss = loss.max((upper - lower).abs());
  });
  return loss.sum() <= kMagnifiedRounding || loss.sum() <= kMagnifiedRounding * frobenius(x);
}

}  // namespace stiefel::detail
