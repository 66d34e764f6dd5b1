#include <cmath>

#include "interpolation/core/weights/monomials.hpp"

namespace stiefel::detail {

Stencil lagrange_stencil(const Vector& nodes, double t, int direction) {
  Stencil stencil;
  for (Index i = 0; i < nodes.size(); ++i) {
    double weight = 1.0;
    double rate = 0.0;
    int exponent = 0;
    for (Index j = 0; j < nodes.size(); ++j) {
      if (j == i) {
        continue;
      }
      const double gap = nodes[i] - nodes[j];
      const double factor = (t - nodes[j]) / gap;
      rate = direction == kValue ? 0.0 : rate * factor + weight / gap;
      weight *= factor;
      // Rescale: with many nodes, a partial product can overflow or underflow.
      if (const double size = std::abs(weight) + std::abs(rate); size > 1e100 || size < 1e-100) {
        int shift = 0;
        std::frexp(size, &shift);
        weight = std::ldexp(weight, -shift);
        rate = std::ldexp(rate, -shift);
        exponent += shift;
      }
    }
    stencil.push_back({i, kValue, std::ldexp(weight, exponent), std::ldexp(rate, exponent)});
  }
  return stencil;
}

Rule least_squares_rule(const Matrix& positions, const Vector& centre, int degree) {
  // The taper reaches zero a little past the farthest node, so that every node counts.
  constexpr double kTaperReach = 1.1;
  const Vector distances = (positions.colwise() - centre).colwise().norm();
  const Vector taper = 1.0 - (distances.array() / (kTaperReach * distances.maxCoeff())).square();
  const Stencil data = data_terms(std::vector<bool>(positions.cols()), positions.rows());
  const UnitBall ball(positions);
  const Monomials monomials(ball(positions), with_weights(data, taper, {}), degree);
  return [=](const Vector& position, int direction) {
    const auto weights = [&](int slope) -> Vector {
      return taper.cwiseProduct(monomials.least_weights(monomials.at(ball(position), slope)));
    };
    return with_weights(data, weights(kValue),
                        direction == kValue ? Vector() : weights(direction) / ball.radius);
  };
}

}  // namespace stiefel::detail
