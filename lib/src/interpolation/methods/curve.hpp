#pragma once

#include <tuple>

#include "interpolation/methods/method.hpp"

namespace stiefel::detail {

/// Which samples a fold keeps. Keeping only near ones makes its cost independent of their number.
enum class FoldExtent {
  neighbours,      ///< a handful
  leading_digits,  ///< those that matter to an error's leading digits

};

/// A method with the weights of one recipe. Copies share everything.
class Curve {
 public:
  Curve(const Dataset& data, const Recipe& recipe, std::shared_ptr<const Method> method);

  const Layout& layout() const { return partition_->layout(); }
  const Recipe& recipe() const { return partition_->recipe(); }
  const Method& method() const { return *method_; }

  /// The slope is by position.
  Prediction at(const Vector& position, int direction = kValue, bool with_margin = false) const;

  /// at() in two stages, without derivatives: compute the stencils, then apply them.
  std::vector<LocalStencil> pieces(const Vector& position) const;
  Prediction combine(std::vector<LocalStencil> pieces) const;

  Stencil stencil(const Vector& position) const { return flatten(pieces(position)); }
  bool passes_sample_at(const Vector& position) const {
    return partition_->sample_node_at(position).has_value();
  }

  /// The curve near a node if its sample were missing. It gives values only.
  Curve without(Index node, FoldExtent extent) const;
  /// The same if its whole grid line or plane across that axis were missing.
  Curve without_level(Index node, Index axis) const;

  /// The node of a sample in the first period.
  Index node_of(Index sample) const { return (*node_of_)[sample]; }

 private:
  Curve on(Layout fewer) const;

  std::shared_ptr<const Method> method_;
  std::shared_ptr<const PartitionOfUnity> partition_;
  std::shared_ptr<const std::vector<Index>> node_of_;
  std::optional<Index> missing_;  // a sample that the cover still holds
};

/// Builds curves, reusing the previous Method when consecutive recipes can share it.
class CurveMaker {
 public:
  explicit CurveMaker(const Dataset& data) : data_(data) {}

  /// Throws DomainError or ConvergenceError if the method cannot represent the samples.
  Curve operator()(const Recipe& recipe);

 private:
  const Dataset& data_;
  std::tuple<std::string, std::string, Quantity> key_;
  std::shared_ptr<const Method> method_;
  std::exception_ptr failure_;
};

/// The sample next to a node: on a line the one across its wider gap, and else the nearest.
Index neighbour_of(const Layout& layout, Index node);

}  // namespace stiefel::detail
