#pragma once

#include <tuple>

#include "interpolation/methods/method.hpp"

namespace stiefel::detail {

/// A method with the weights of one recipe. Copies share everything. The dataset must outlive it.
class Curve {
 public:
  /// Throws DomainError or ConvergenceError if the method cannot represent the samples.
  Curve(const Dataset& data, const Recipe& recipe, std::shared_ptr<const Method> method = nullptr);

  const Dataset& data() const { return *data_; }
  const Layout& layout() const { return partition_->layout(); }
  const Recipe& recipe() const { return partition_->recipe(); }
  const Method& method() const { return *method_; }

  /// The slope is by position.
  Prediction at(const Vector& position, int direction = kValue, bool with_margin = false) const;

  /// at() in two stages: compute the stencils, then apply them.
  std::vector<LocalStencil> pieces(const Vector& position, int direction = kValue) const;
  Prediction combine(std::vector<LocalStencil> pieces, Outputs wanted = {}) const;

  Stencil stencil(const Vector& position) const { return flatten(pieces(position)); }
  bool passes_sample_at(const Vector& position) const {
    return partition_->sample_node_at(position).has_value();
  }

  /// The same recipe on some of the nodes. Such a fold numbers its nodes anew, except in node_of.
  Curve on(Layout fewer) const;

  /// The leave-one-out fold near a sample, which gives values only. It keeps only the nodes that
  /// matter to an error's leading digits, so its cost does not grow with their number.
  Curve without(Index sample) const;

  /// The node of a sample, so many periods on.
  Index node_of(Index sample, int lap = 0) const {
    return (*node_of_)[sample] + lap * std::ssize(data_->used);
  }
  Vector position_of(Index sample) const { return layout().positions.col(node_of(sample)); }
  const Matrix& basis_of(Index node) const {
    return data_->bases[layout().nodes[node].sample].value;
  }

  /// The node next to a sample: on a line the one across its wider gap, and else the nearest.
  Index neighbour_of(Index sample) const;

 private:
  const Dataset* data_;
  std::shared_ptr<const Method> method_;
  std::shared_ptr<const PartitionOfUnity> partition_;
  std::shared_ptr<const std::vector<Index>> node_of_;
  std::optional<Index> missing_;  // a sample that the patches still hold
};

/// Recipes with the same key differ only in their weights, and can share a Method.
inline auto method_key(const Recipe& recipe) {
  return std::tuple(recipe.method, recipe.chart, recipe.quantity);
}

}  // namespace stiefel::detail
