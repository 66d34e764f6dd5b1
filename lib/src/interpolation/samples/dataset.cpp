#include "interpolation/samples/dataset.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "stiefel/interpolation/validation.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {

Freedom Dataset::freedom() const {
  if (alignment == Alignment::procrustes) {
    return Freedom::span;
  }
  return is_complex && alignment != Alignment::none ? Freedom::phases : Freedom::none;
}

const Matrix& Dataset::anchor() const {
  return outside_anchor.size() != 0 ? outside_anchor : bases[anchor_sample].value;
}

const ChartType& Dataset::chart(std::string_view chart_name) const {
  const auto own = std::ranges::find(own_charts, chart_name, &ChartType::name);
  return own != own_charts.end() ? *own : chart_type(chart_name);
}

Layout Dataset::layout(const Recipe& recipe) const {
  Layout layout(nodes, used, recipe, period, axes);
  for (Node& node : layout.nodes) {
    node.lacks_slopes = !lacks_slopes.empty() && lacks_slopes[node.sample];
  }
  return layout;
}

bool Dataset::is_in_one_component() const {
  const auto sign = [](const Datum& basis) { return determinant_sign(basis.value); };
  return is_square() && !is_complex &&
         std::ranges::count(bases, sign(bases[0]), sign) == std::ssize(bases);
}

Matrix Dataset::twist_after(int laps) const {
  Matrix q = Matrix::Identity(columns, columns);
  for (int k = 0; k < std::abs(laps); ++k) {
    q = laps > 0 ? product(q, twist) : product_transposed(q, twist);
  }
  return q;
}

Datum Dataset::basis_at(Node node) const {
  Datum datum = bases[node.sample];
  if (is_twisted(node.lap)) {
    rotate_by(datum, {twist_after(node.lap)});
  }
  return datum;
}

double Dataset::unit() const { return is_complex ? std::numbers::sqrt2 : 1.0; }

double Dataset::error(const Matrix& a, const Matrix& b) const {
  switch (freedom()) {
    case Freedom::span:
      return subspace_error(a, b) / unit();
    case Freedom::phases:
      return (product(a, procrustes_rotation({transposed_product(a, b)}, Freedom::phases).value) -
              b)
                 .norm() /
             unit();
    default:
      return (a - b).norm() / unit();
  }
}

double Dataset::error_near(const Matrix& a, const Matrix& b, Index sample) const {
  if (leading.empty()) {
    return error(a, b);
  }
  if (freedom() != Freedom::span) {
    return error(a.leftCols(leading_columns()), b.leftCols(leading_columns()));
  }
  return subspace_error(a, product(b, leading[sample])) / unit();
}

double Dataset::largest_error() const {
  const auto root = [&](Index square) { return std::sqrt(static_cast<double>(square)) / unit(); };
  if (freedom() == Freedom::span) {
    return root(given_rows == 0 ? leading_columns()
                                : std::min(leading_columns(), given_rows - columns));
  }
  // A column whose sign is free is at worst at right angles to the true one.
  return root((alignment == Alignment::none ? 4 : 2) * leading_columns());
}

Matrix Dataset::with_embedded_rows(Matrix m) const {
  if (!is_complex) {
    return m;
  }
  Matrix ordered(m.rows(), m.cols());
  for (Index i = 0; i < m.rows(); ++i) {
    ordered.row(i / 2 + i % 2 * (m.rows() / 2)) = m.row(i);
  }
  return ordered;
}

void Dataset::rename(Error& error) const {
  if (const std::optional<Index> sample = error.sample()) {
    error.blame(*sample, name(*sample));
  }
}

}  // namespace stiefel::detail
