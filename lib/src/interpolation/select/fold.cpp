#include "interpolation/select/fold.hpp"

#include <algorithm>
#include <tuple>

namespace stiefel::detail {
namespace {

/// The position of the second residual within a gap. At the midpoint, symmetry could hide an error.
constexpr double kOffCentre = 0.4;

/// Adds up the coefficients that belong to the same datum.
std::vector<Coefficient> merged(std::vector<Coefficient> coefficients) {
  const auto key = [](const Coefficient& coefficient) {
    return std::tuple(coefficient.node.sample, coefficient.node.lap, coefficient.slope);
  };
  std::ranges::stable_sort(coefficients, {}, key);
  std::vector<Coefficient> sums;
  for (const Coefficient& coefficient : coefficients) {
    if (sums.empty() || key(sums.back()) != key(coefficient)) {
      sums.push_back(coefficient);
    } else {
      sums.back().weight += coefficient.weight;
    }
  }
  return sums;
}

}  // namespace

std::vector<Coefficient> coefficients_of(const Layout& layout, const Stencil& stencil,
                                         double factor) {
  std::vector<Coefficient> coefficients(stencil.size());
  std::ranges::transform(stencil, coefficients.begin(), [&](const Term& term) {
    return Coefficient{layout.nodes[term.node], term.slope, factor * term.weight};
  });
  return coefficients;
}

Fold::Fold(const Dataset& data, const Curve& curve, Index sample, FoldExtent reach)
    : data_(data),
      curve_(curve),
      sample_(sample),
      node_(curve.node_of(sample)),
      rest_(curve.without(node_, reach)) {}

Fold::Fold(const Dataset& data, const Curve& curve, Index sample, Index axis)
    : data_(data),
      curve_(curve),
      sample_(sample),
      node_(curve.node_of(sample)),
      rest_(curve.without_level(node_, axis)) {}

Matrix Fold::prediction() const {
  return rest_.at(curve_.layout().positions.col(node_)).basis.value;
}

Residual Fold::at_sample(const Distance& distance) const {
  return against(curve_.layout().positions.col(node_),
                 {{.anchor = node_, .stencil = {{.node = node_, .weight = 1.0}}}},
                 &data_.bases[sample_].value, distance);
}

std::vector<Residual> Fold::residuals(const Distance& distance) const {
  const Layout& layout = curve_.layout();
  const Vector position = (1.0 - kOffCentre) * layout.positions.col(node_) +
                          kOffCentre * layout.positions.col(neighbour_of(layout, node_));
  return {at_sample(distance), against(position, curve_.pieces(position), nullptr, distance)};
}

Residual Fold::against(const Vector& position, std::vector<LocalStencil> full, const Matrix* known,
                       const Distance& distance) const {
  std::vector<LocalStencil> own = rest_.pieces(position);
  std::vector<Coefficient> coefficients = coefficients_of(rest_.layout(), flatten(own));
  std::ranges::move(coefficients_of(curve_.layout(), flatten(full), -1.0),
                    std::back_inserter(coefficients));
  Residual residual{0.0, merged(std::move(coefficients))};

  const Matrix a = rest_.combine(std::move(own)).basis.value;
  const Matrix b = known != nullptr ? *known : curve_.combine(std::move(full)).basis.value;
  residual.size = distance ? distance(a, b, sample_) : data_.error_near(a, b, sample_);
  return residual;
}

std::vector<Residual> validation_residuals(const Dataset& data, const Curve& curve, Index sample,
                                           const Distance& distance, Index most_axes) {
  const std::vector<Index>& axes = curve.layout().grid_axes;
  const Index count = std::ssize(axes);
  std::vector<Residual> residuals;
  for (Index k = 0; k < std::min(count, most_axes); ++k) {
    const Index axis = axes[(curve.node_of(sample) + k) % count];
    succeeds([&] { residuals.push_back(Fold(data, curve, sample, axis).at_sample(distance)); });
  }

  const Fold fold(data, curve, sample);
  if (has_large_windows(curve.recipe(), curve.layout().dimension())) {
    residuals.push_back(fold.at_sample(distance));  // It needs only the sample's own window.
  } else {
    std::ranges::move(fold.residuals(distance), std::back_inserter(residuals));
  }
  return residuals;
}

}  // namespace stiefel::detail
