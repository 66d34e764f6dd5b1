#include "studies/audit/search/helix.hpp"

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/interpolation/interpolant.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "stiefel/retractions/error_bounds.hpp"

namespace stiefel::audit {
namespace {

Matrix next_derivative(const Helix& helix, const Matrix& derivative) {
  return product(helix.left, derivative) + product(derivative, helix.right);
}

CurveBounds bounds_over(const Helix& helix, double step, std::size_t order) {
  const auto bounds_at = [&](double t) {
    const Sample sample = helix.at(t);
    std::vector<Matrix> derivatives{sample.derivative};
    while (derivatives.size() < order) {
      derivatives.push_back(next_derivative(helix, derivatives.back()));
    }
    return curve_bounds(identity_like(helix.centre), sample.point, derivatives);
  };
  return widest(bounds_at(0.0), widest(bounds_at(-0.5 * step), bounds_at(0.5 * step)));
}

}  // namespace

Helix draw_helix(Shape shape, Parameters& draw) {
  return {draw.tangent({shape.n, shape.n}, 0.6),
          exponential(identity_point(shape.n, shape.p), draw.tangent_within(shape, 0.8)),
          shape.p > 1 ? draw.tangent_within({shape.p, shape.p}, 0.4) : Matrix::Zero(1, 1)};
}

Sample Helix::at(double t) const {
  const Matrix point = product(product(exp_skew(t * left), centre), exp_skew(t * right));
  return {t, point, next_derivative(*this, point)};
}

double Helix::interpolation_error(const ChartType& type, Scheme scheme, double step) const {
  const Interpolant curve(type.make(identity_like(centre), kEuclidean), scheme,
                          {at(-0.5 * step), at(0.5 * step)});
  return distance(centre, curve.point(0.0));
}

std::optional<double> Helix::error_bound(const ChartType& type, Scheme scheme, double step) const {
  return scheme == Scheme::hermite ? hermite_error_bound(type, bounds_over(*this, step, 4), step)
                                   : linear_error_bound(type, bounds_over(*this, step, 2), step);
}

double Helix::projection_error(double step) const {
  const Sample first = at(-0.5 * step);
  const Sample last = at(0.5 * step);
  const Matrix middle =
      0.5 * (first.point + last.point) + step / 8.0 * (first.derivative - last.derivative);
  return distance(centre, polar(middle).orthonormal);
}

std::optional<double> Helix::projection_bound(double step) const {
  return projection_error_bound(bounds_over(*this, step, 4), step);
}

}  // namespace stiefel::audit
