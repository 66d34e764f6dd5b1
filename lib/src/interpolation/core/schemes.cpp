#include "stiefel/interpolation/schemes.hpp"

#include <array>

#include "interpolation/core/naming.hpp"
#include "interpolation/core/node_checks.hpp"
#include "interpolation/core/weights/partition.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel {
namespace {

constexpr std::array kSchemes{Scheme::linear, Scheme::hermite, Scheme::spline, Scheme::polynomial,
                              Scheme::rbf};
constexpr std::array<std::string_view, 6> kSchemeNames{"linear",     "hermite", "spline",
                                                       "polynomial", "rbf",     "kriging"};

}  // namespace

std::span<const Scheme> schemes() { return kSchemes; }

std::span<const std::string_view> scheme_names() { return kSchemeNames; }

std::string_view scheme_name(Scheme scheme) {
  return kSchemeNames.at(static_cast<std::size_t>(scheme));
}

Scheme scheme_named(std::string_view name) {
  return static_cast<Scheme>(detail::place_of_name(kSchemeNames, name, "scheme"));
}

SchemeWeights::SchemeWeights(Scheme scheme, MatrixView nodes) {
  if (scheme == Scheme::kriging) {
    throw InvalidArgument("kriging learns its weights from the samples, so it needs fit or Fitter");
  }
  detail::require_nodes(nodes);
  if (nodes.rows() < 2) {
    throw InvalidArgument("interpolation needs at least two samples");
  }
  const std::vector<Index> samples = detail::order_of_distinct_nodes(nodes);
  const Recipe recipe = detail::plain_recipe(scheme, nodes.cols());
  if (scheme == Scheme::rbf) {
    detail::require_spanning_nodes(nodes);
  }
  partition_ = std::make_shared<const detail::PartitionOfUnity>(
      detail::Layout(nodes, samples, recipe, {}), recipe);
  // Evaluate once, so that unsuitable nodes are reported now rather than at first use.
  partition_->at(partition_->layout().positions.col(0), 0);
}

Weights SchemeWeights::at(const Vector& parameter) const {
  const detail::Layout& layout = partition_->layout();
  Weights weights{Vector::Zero(layout.size()),
                  Vector::Zero(partition_->recipe().uses_derivatives ? layout.size() : 0)};
  for (const detail::Term& term :
       detail::flatten(partition_->at(layout.scaling.position(parameter), detail::kValue))) {
    (term.slope == detail::kValue ? weights.values
                                  : weights.slopes)[layout.nodes[term.node].sample] = term.weight;
  }
  return weights;
}

}  // namespace stiefel
