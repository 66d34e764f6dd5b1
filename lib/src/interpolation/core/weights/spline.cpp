#include <algorithm>
#include <cmath>

#include "interpolation/core/weights/rule.hpp"

// With B the B-splines at the nodes and b those at t, the weights solve Bᵀw = b. B is banded and
// totally positive, so it is factored once without pivoting. The weights decay geometrically away
// from t, so each solve stops a fixed number of nodes from it, whatever their total.

namespace stiefel::detail {
namespace {

constexpr double kNegligibleWeight = 1e-17;

class SplineRule {
 public:
  SplineRule(const Vector& nodes, Stencil data, int degree)
      : data_(std::move(data)),
        size_(std::ssize(data_)),
        degree_(std::min<Index>(degree, size_ - 1)),
        knots_(size_ + degree_ + 1),
        factors_(Matrix::Zero(2 * band() + 1, size_)) {
    // At the last node the slope comes first, since only the last B-spline has a value there.
    if (holds_slope(size_ - 1)) {
      std::swap(data_[size_ - 1], data_[size_ - 2]);
    }
    knots_.head(degree_ + 1).setConstant(nodes[0]);
    knots_.tail(degree_ + 1).setConstant(nodes[nodes.size() - 1]);
    for (Index i = degree_ + 1; i < size_; ++i) {
      knots_[i] = nodes[data_[i - (degree_ + 1) / 2].node];
    }
    for (Index row = 0; row < size_; ++row) {
      const Basis basis = basis_at(nodes[data_[row].node]);
      for (Index k = 0; k <= degree_; ++k) {
        entry(row, basis.first + k) = basis.values(k, holds_slope(row) ? 1 : 0);
      }
    }
    factor();
  }

  Stencil operator()(const Vector& position, int direction) const {
    const Basis basis = basis_at(position[0]);
    // The weights fall by 0.27 from node to node for degree 3, and by 0.61 for degree 9.
    const Index reach = 30 + 10 * degree_;
    const Index first = std::max<Index>(basis.first - reach, 0);
    Matrix w = Matrix::Zero(std::min(basis.first + degree_ + reach + 1, size_) - first, 2);
    w.middleRows(basis.first - first, degree_ + 1) = basis.values;
    solve_transposed(w.col(0), first, basis.first);
    if (direction == kValue) {
      w.col(1).setZero();
    } else {
      solve_transposed(w.col(1), first, basis.first);
    }
    const double width = knots_[basis.first + degree_ + 1] - knots_[basis.first + degree_];
    Stencil stencil;
    for (Index i = 0; i < w.rows(); ++i) {
      const bool is_slope = holds_slope(first + i);
      const double size = std::abs(w(i, 0)) + width * std::abs(w(i, 1));
      if (!(size < kNegligibleWeight * (is_slope ? width : 1.0))) {
        stencil.push_back({data_[first + i].node, data_[first + i].slope, w(i, 0), w(i, 1)});
      }
    }
    return stencil;
  }

 private:
  /// The B-splines that do not vanish, with their derivatives in the second column.
  struct Basis {
    Index first;
    Matrix values;
  };

  Index band() const { return degree_ + 1; }
  double& entry(Index row, Index column) { return factors_(band() + row - column, column); }
  double entry(Index row, Index column) const { return factors_(band() + row - column, column); }

  bool holds_slope(Index row) const { return data_[row].slope != kValue; }

  Basis basis_at(double t) const {
    const double* knots = knots_.data();
    const Index span = std::upper_bound(knots + degree_ + 1, knots + size_, t) - knots - 1;
    Matrix b = Matrix::Zero(degree_ + 1, 2);
    b(0, 0) = 1.0;
    for (Index order = 1; order <= degree_; ++order) {
      double value = 0.0;
      double slope = 0.0;
      for (Index k = 0; k < order; ++k) {
        const double left = knots[span + k + 1 - order];
        const double right = knots[span + k + 1];
        const double share = b(k, 0) / (right - left);
        b(k, 0) = value + (right - t) * share;
        b(k, 1) = slope - static_cast<double>(order) * share;
        value = (t - left) * share;
        slope = static_cast<double>(order) * share;
      }
      b(order, 0) = value;
      b(order, 1) = slope;
    }
    return {span - degree_, std::move(b)};
  }

  void factor() {
    for (Index pivot = 0; pivot < size_; ++pivot) {
      const Index end = std::min(pivot + band() + 1, size_);
      for (Index row = pivot + 1; row < end; ++row) {
        const double multiple = entry(row, pivot) /= entry(pivot, pivot);
        for (Index column = pivot + 1; multiple != 0.0 && column < end; ++column) {
          entry(row, column) -= multiple * entry(pivot, column);
        }
      }
    }
  }

  /// For the rows from `first` on, of which those before `start` are zero.
  void solve_transposed(Eigen::Ref<Vector> w, Index first, Index start) const {
    const Index end = first + w.size();
    for (Index column = start; column < end; ++column) {
      double sum = w[column - first];
      for (Index row = std::max(start, column - band()); row < column; ++row) {
        sum -= entry(row, column) * w[row - first];
      }
      w[column - first] = sum / entry(column, column);
    }
    for (Index column = end - 1; column >= first; --column) {
      double sum = w[column - first];
      for (Index row = column + 1; row < std::min(end, column + band() + 1); ++row) {
        sum -= entry(row, column) * w[row - first];
      }
      w[column - first] = sum;
    }
  }

  Stencil data_;
  Index size_;
  Index degree_;
  Vector knots_;
  Matrix factors_;
};

}  // namespace

Rule spline_rule(const Vector& nodes, Stencil data, int degree) {
  return SplineRule(nodes, std::move(data), degree);
}

}  // namespace stiefel::detail
