#include "interpolation/core/weights/kernel_rule.hpp"

#include <algorithm>
#include <cmath>

namespace stiefel::detail {

Stencil KernelRule::at(const Vector& position, int direction) const {
  const Vector weights = weights_at(position, kValue);
  const Vector rates =
      direction == kValue ? Vector::Zero(weights.size()) : weights_at(position, direction);
  Stencil stencil = data_;
  for (Index i = 0; i < weights.size(); ++i) {
    stencil[i].weight = weights[i];
    stencil[i].rate = rates[i];
  }
  return stencil;
}

Stencil KernelRule::without(const std::vector<Index>& nodes, const Vector& position) const {
  const auto goes = [&](const Term& term) { return std::ranges::count(nodes, term.node) != 0; };
  Vector weights = weights_at(position, kValue);
  // Gaussian elimination in C[I], which is definite and needs no pivoting.
  std::vector<std::pair<Index, Vector>> eliminated;
  for (Index i = 0; i < weights.size(); ++i) {
    if (goes(data_[i])) {
      Vector column = inverse_column(i);
      for (const auto& [row, earlier] : eliminated) {
        column -= double{column[row]} * earlier;
      }
      column /= double{column[i]};
      weights -= double{weights[i]} * column;
      eliminated.emplace_back(i, std::move(column));
    }
  }
  Stencil stencil;
  for (Index i = 0; i < weights.size(); ++i) {
    if (!goes(data_[i])) {
      stencil.push_back({data_[i].node, data_[i].slope, weights[i]});
    }
  }
  return stencil;
}

double even_spacing(const Matrix& positions) {
  return std::pow(static_cast<double>(positions.cols()),
                  -1.0 / static_cast<double>(positions.rows()));
}

}  // namespace stiefel::detail
