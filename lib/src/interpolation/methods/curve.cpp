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
    : data_(&data),
      method_(method ? std::move(method) : method_type(recipe.method).make(data, recipe)),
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
  return combine(pieces(position, direction), {direction != kValue, with_margin});
}

std::vector<LocalStencil> Curve::pieces(const Vector& position, int direction) const {
  return missing_ ? partition_->without(*missing_, position) : partition_->at(position, direction);
}

Prediction Curve::combine(std::vector<LocalStencil> pieces, Outputs wanted) const {
  stiefel::throw_if_cancelled();
  return method_->combine(layout(), std::move(pieces), wanted);
}

Curve Curve::on(Layout fewer) const {
  if (fewer.size() == 0) {
    throw DomainError(DomainError::Reason::singular, "no sample is left to interpolate");
  }
  Curve rest = *this;
  rest.partition_ =
      std::make_shared<PartitionOfUnity>(std::move(fewer), recipe(), method_->admits());
  return rest;
}

Curve Curve::without(Index sample) const {
  if (!partition_->has_closed_form_folds()) {
    return on(layout().around(node_of(sample), nodes_that_matter(recipe(), layout())));
  }
  Curve rest = *this;
  rest.missing_ = sample;
  return rest;
}

Index Curve::neighbour_of(Index sample) const {
  const Index node = node_of(sample);
  if (layout().dimension() > 1 || node == 0 || node + 1 == layout().size()) {
    return layout().nearest(position_of(sample), 2)[1];
  }
  const auto gap_after = [&](Index k) {
    return rounded_distance(layout().positions(0, k + 1) - layout().positions(0, k));
  };
  return gap_after(node - 1) > gap_after(node) ? node - 1 : node + 1;
}

}  // namespace stiefel::detail
