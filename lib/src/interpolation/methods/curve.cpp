#include "interpolation/methods/curve.hpp"

#include "stiefel/linalg/cancellation.hpp"

namespace stiefel::detail {
namespace {

constexpr Index kNodesForOneRadialFold = 100;

Index nodes_that_matter(const Recipe& recipe, const Layout& layout) {
  if (recipe.window > 0) {
    return (layout.dimension() == 1 ? 2 : 3) * (recipe.window + 1);
  }
  if (layout.dimension() > 1) {
    return kNodesForOneRadialFold;
  }
  // A spline's weights decay by a factor of 1e-6 over half this many nodes.
  return recipe.scheme == Scheme::polynomial ? layout.size() : 16 + 6 * recipe.degree;
}

}  // namespace

Curve::Curve(const Dataset& data, const Recipe& recipe, std::shared_ptr<const Method> method)
    : method_(std::move(method)),
      partition_(
          std::make_shared<PartitionOfUnity>(data.layout(recipe), recipe, method_->admits())) {
  std::vector<Index> nodes(data.nodes.rows(), -1);
  for (Index k = 0; k < layout().size(); ++k) {
    if (layout().nodes[k].lap == 0) {
      nodes[layout().nodes[k].sample] = k;
    }
  }
  node_of_ = std::make_shared<const std::vector<Index>>(std::move(nodes));
}

Prediction Curve::at(const Vector& position, int direction, bool with_margin) const {
  stiefel::throw_if_cancelled();
  return method_->combine(
      layout(), direction == kValue ? pieces(position) : partition_->at(position, direction),
      {.slope = direction != kValue, .margin = with_margin});
}

std::vector<LocalStencil> Curve::pieces(const Vector& position) const {
  return missing_ ? partition_->without(*missing_, position) : partition_->at(position, kValue);
}

Prediction Curve::combine(std::vector<LocalStencil> pieces) const {
  stiefel::throw_if_cancelled();
  return method_->combine(layout(), std::move(pieces), {});
}

Curve Curve::on(Layout fewer) const {
  if (fewer.size() == 0) {
    throw DomainError(DomainError::Reason::singular, "no sample is left to interpolate");
  }
  Curve rest = *this;
  rest.partition_ =
      std::make_shared<PartitionOfUnity>(std::move(fewer), recipe(), method_->admits());
  rest.node_of_ = nullptr;
  return rest;
}

Curve Curve::without(Index node, FoldExtent extent) const {
  if (extent == FoldExtent::neighbours) {
    return on(layout().around(node, 4 * layout().dimension()));
  }
  if (!partition_->has_closed_form_folds()) {
    return on(layout().around(node, nodes_that_matter(recipe(), layout())));
  }
  Curve rest = *this;
  rest.missing_ = layout().nodes[node].sample;
  return rest;
}

Curve Curve::without_level(Index node, Index axis) const {
  return on(layout().around(node, 16 + 10 * layout().dimension(), axis));
}

Curve CurveMaker::operator()(const Recipe& recipe) {
  if (std::tuple key(recipe.method, recipe.chart, recipe.quantity); key != key_) {
    key_ = std::move(key);
    method_ = nullptr;
    failure_ = nullptr;
    try {
      method_ = method_type(recipe.method).make(data_, recipe);
    } catch (const Error&) {
      failure_ = std::current_exception();
    }
  }
  if (failure_) {
    std::rethrow_exception(failure_);
  }
  return {data_, recipe, method_};
}

Index neighbour_of(const Layout& layout, Index node) {
  if (layout.dimension() > 1 || node == 0 || node + 1 == layout.size()) {
    return layout.nearest(layout.positions.col(node), 2)[1];
  }
  const auto at = [&](Index k) { return layout.positions(0, k); };
  return rounded_distance(at(node) - at(node - 1)) > rounded_distance(at(node + 1) - at(node))
             ? node - 1
             : node + 1;
}

}  // namespace stiefel::detail
