#include "linalg/spectra.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/checks.hpp"
#include "linalg/sums.hpp"

namespace stiefel::detail {
namespace {

/// Hestenes's method on kWidth matrices at once, whose entries lie side by side: pairs of columns
/// are rotated until the first `rows` rows of all are orthogonal. The other rows follow them.
/// Writes the lengths of the columns, which are the singular values, or NaN if it does not
/// converge.
template <int kWidth>
void orthogonalise_columns(double* m, Index rows, Index all_rows, Index columns, double* lengths) {
  constexpr int kMostSweeps = 12;  // the convergence is quadratic, and takes about four
  using Numbers = Eigen::Array<double, kWidth, 1, Eigen::DontAlign>;
  const auto entry = [&](Index k, Index j) {
    return Numbers::Map(m + (k + j * all_rows) * kWidth);
  };
  const auto products = [&](Index i, Index j) {
    Numbers sums = Numbers::Zero();
    for (Index k = 0; k < rows; ++k) {
      sums += entry(k, i) * entry(k, j);
    }
    return sums;
  };
  const auto rotate = [&](Index i, Index j) -> Numbers {
    const Numbers first = products(i, i);
    const Numbers between = 2.0 * products(i, j);
    const Numbers second = products(j, j);
    const auto is_oblique = between.square() > 16.0 * kEpsilon * kEpsilon * first * second;
    if (!is_oblique.any()) {
      return Numbers::Zero();
    }
    const Numbers gap = second - first;
    const Numbers root = (gap.square() + between.square()).sqrt();
    const Numbers tangent =
        is_oblique.select(between / (gap + (gap < 0.0).select(-root, root)), 0.0);
    const Numbers cosine = (1.0 + tangent.square()).sqrt().inverse();
    const Numbers sine = tangent * cosine;
    for (Index k = 0; k < all_rows; ++k) {
      const Numbers left = entry(k, i);
      entry(k, i) = cosine * left - sine * entry(k, j);
      entry(k, j) = sine * left + cosine * entry(k, j);
    }
    return sine.abs();
  };
  Numbers rotated = Numbers::Ones();
  for (int sweep = 0; sweep < kMostSweeps && (rotated > 0.0).any(); ++sweep) {
    rotated.setZero();
    for (Index j = 1; j < columns; ++j) {
      for (Index i = 0; i < j; ++i) {
        rotated += rotate(i, j);
      }
    }
  }
  for (Index j = 0; j < columns; ++j) {
    Numbers::Map(lengths + j * kWidth) = (rotated > 0.0).select(NAN, products(j, j).sqrt());
  }
}

/// The R of M = QR by modified Gram–Schmidt, which is backward stable for R.
Lanes upper_triangle_of(Lanes m) {
  using lanes::LaneGroup;
  Lanes r(m.cols(), m.cols(), m.width());
  std::fill_n(r.data(), r.size() * r.width(), 0.0);
  for (Index group = 0; group < m.width(); group += kLaneGroup) {
    const auto column = [&](Index j) {
      return Eigen::Array<double, kLaneGroup, Eigen::Dynamic>::Map(&m.at(group, 0, j), kLaneGroup,
                                                                   m.rows());
    };
    for (Index i = 0; i < m.cols(); ++i) {
      LaneGroup products;
      LaneGroup length;
      for (Index j = i; j < m.cols(); ++j) {
        kernels().lanes.dot(kLaneGroup, products.data(), column(i).data(), column(j).data(),
                            m.rows());
        if (j == i) {
          length = products.sqrt().max(1e-150);
        } else {
          column(j) -= column(i).colwise() * LaneGroup(products / length.square());
        }
        LaneGroup::Map(&r.at(group, i, j)) = products / length;
      }
    }
  }
  return r;
}

}  // namespace

std::optional<Svd> jacobi_svd(MatrixView m, bool with_vectors) {
  constexpr Index kMostRows = 16;
  constexpr Index kMostColumns = 4;
  const Index n = m.rows();
  const Index p = m.cols();
  if (p < 1 || p > std::min(kMostColumns, n) || n > kMostRows || excess_exponent(m) != 0) {
    return std::nullopt;
  }
  Matrix both(with_vectors ? n + p : n, p);  // UΣ above V
  both.topRows(n) = m;
  both.bottomRows(both.rows() - n).setIdentity();
  Vector values(p);
  orthogonalise_columns<1>(both.data(), n, both.rows(), p, values.data());
  // A column that has vanished gives no direction.
  if (!(values.array() > kEpsilon * values.maxCoeff()).all()) {
    return std::nullopt;
  }
  for (Index j = 0, largest = 0; j < p; ++j) {
    values.tail(p - j).maxCoeff(&largest);
    std::swap(values[j], values[j + largest]);
    both.col(j).swap(both.col(j + largest));
    both.col(j).head(n) /= values[j];
  }
  return with_vectors ? Svd{both.topRows(n), std::move(values), both.bottomRows(p)}
                      : Svd{.values = std::move(values)};
}

Lanes jacobi_singular_values(Lanes m) {
  m = upper_triangle_of(std::move(m));
  Lanes values(m.cols(), 1, m.width());
  for (Index group = 0; group < m.width(); group += kLaneGroup) {
    orthogonalise_columns<kLaneGroup>(&m.at(group, 0, 0), m.rows(), m.rows(), m.cols(),
                                      &values.at(group, 0, 0));
  }
  for (Index lane = 0; lane < m.width(); ++lane) {
    for (Index j = 1; j < m.cols(); ++j) {
      for (Index i = j; i > 0 && values.at(lane, i, 0) < values.at(lane, i - 1, 0); --i) {
        std::swap(values.at(lane, i, 0), values.at(lane, i - 1, 0));
      }
    }
  }
  return values;
}

}  // namespace stiefel::detail
