#include "interpolation/select/fold.hpp"

#include <algorithm>

#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// The position of the second residual within a gap. At the midpoint, symmetry could hide an error.
constexpr double kOffCentre = 0.4;

/// The distance of a fold from the sample that it lacks or, at another position, from the curve.
Residual residual_of(const Curve& curve, const Curve& fold, Index sample, const Distance& distance,
                     const std::optional<Vector>& elsewhere = {}) {
  std::vector<LocalStencil> own = fold.pieces(elsewhere.value_or(curve.position_of(sample)));
  std::vector<LocalStencil> difference{{.stencil = flatten(own)}, {.weight = -1.0}};
  for (Term& term : difference[0].stencil) {
    const Node node = fold.layout().nodes[term.node];
    term.node = curve.node_of(node.sample, node.lap);
  }
  Matrix whole;
  if (elsewhere) {
    std::vector<LocalStencil> pieces = curve.pieces(*elsewhere);
    difference[1].stencil = flatten(pieces);
    whole = curve.combine(std::move(pieces)).basis.value;
  } else {
    difference[1].stencil = {{.node = curve.node_of(sample), .weight = 1.0}};
  }
  const Matrix a = fold.combine(std::move(own)).basis.value;
  const Matrix& b = elsewhere ? whole : curve.data().bases[sample].value;
  return {distance ? distance(a, b, sample) : curve.data().error_near(a, b, sample),
          flatten(std::move(difference))};
}

}  // namespace

double norm_outside(const Matrix& basis, MatrixView x) {
  return (x - product(basis, transposed_product(basis, x))).norm();
}

std::vector<Residual> validation_residuals(const Curve& curve, Index sample,
                                           const Distance& distance, Index most_axes) {
  const Layout& layout = curve.layout();
  const Index node = curve.node_of(sample);
  const Index axes = std::ssize(layout.grid_axes);
  std::vector<Residual> residuals;
  for (Index k = 0; k < std::min(axes, most_axes); ++k) {
    succeeds([&] {
      const Index axis = layout.grid_axes[(node + k) % axes];
      const Curve fold = curve.on(layout.around(node, 16 + 10 * layout.dimension(), axis));
      residuals.push_back(residual_of(curve, fold, sample, distance));
    });
  }
  const Curve fold = curve.without(sample);
  residuals.push_back(residual_of(curve, fold, sample, distance));
  // That residual can vanish by symmetry, as for a chord of a circle, so take one in the gap too,
  // unless that needs further large systems.
  if (!has_large_windows(curve.recipe(), layout.dimension())) {
    const Vector between = (1.0 - kOffCentre) * layout.positions.col(node) +
                           kOffCentre * layout.positions.col(curve.neighbour_of(sample));
    residuals.push_back(residual_of(curve, fold, sample, distance, between));
  }
  return residuals;
}

Curve cubic_probe(const Dataset& data, const std::vector<bool>& logarithmic) {
  return {data,
          {.method = "projection",
           .quantity = modelled_quantity(data),
           .scheme = data.nodes.cols() == 1 ? Scheme::spline : Scheme::rbf,
           .logarithmic = logarithmic}};
}

std::optional<Residual> local_residual(const Curve& cubic, Index sample) {
  std::optional<Residual> residual;
  succeeds([&] {
    const Layout& layout = cubic.layout();
    const Curve fold = cubic.on(layout.around(cubic.node_of(sample), 4 * layout.dimension()));
    residual = residual_of(cubic, fold, sample, {});
  });
  return residual;
}

}  // namespace stiefel::detail
