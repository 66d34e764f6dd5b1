#include "interpolation/core/weights/rule.hpp"

#include <cmath>
#include <string>

#include "interpolation/core/weights/kernel_rule.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {
namespace {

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

}  // namespace

Stencil with_weights(Stencil terms, const Vector& weights, const Vector& rates) {
  for (Index i = 0; i < weights.size(); ++i) {
    terms[i].weight = weights[i];
    terms[i].rate = rates.size() == 0 ? 0.0 : rates[i];
  }
  return terms;
}

bool takes_several_parameters(Scheme scheme) {
  return scheme == Scheme::rbf || scheme == Scheme::kriging;
}

bool has_kernel(const Recipe& recipe) {
  // A smoothing spline is the kernel rᵏ with a ridge.
  return recipe.degree > 0 && (takes_several_parameters(recipe.scheme) ||
                               (recipe.smooths && recipe.scheme != Scheme::polynomial));
}

Recipe plain_recipe(Scheme scheme, Index parameters) {
  if (!takes_several_parameters(scheme) && parameters != 1) {
    throw InvalidArgument("the scheme " + std::string(scheme_name(scheme)) +
                          " takes one parameter; for several, use rbf or kriging");
  }
  return {.scheme = scheme,
          .degree = scheme == Scheme::linear ? 1 : 3,
          .uses_derivatives = scheme == Scheme::hermite};
}

Stencil data_terms(const std::vector<bool>& has_slopes, Index dimension) {
  Stencil data;
  for (Index i = 0; i < std::ssize(has_slopes); ++i) {
    for (int slope = kValue; slope < (has_slopes[i] ? dimension : 0); ++slope) {
      data.push_back({.node = i, .slope = slope, .weight = 1.0});
    }
  }
  return data;
}

Rule make_rule(const Recipe& recipe, const Matrix& positions, Stencil data, const Vector& centre,
               const Vector& extent) {
  if (recipe.degree == 0 || positions.cols() == 1) {
    return [positions](const Vector& position, int /*direction*/) {
      Index nearest = 0;
      (positions.colwise() - position).colwise().squaredNorm().minCoeff(&nearest);
      return Stencil{{.node = nearest, .weight = 1.0}};
    };
  }
  if (has_kernel(recipe)) {
    return KernelRule(recipe, positions, std::move(data), extent);
  }
  if (recipe.smooths) {
    return least_squares_rule(positions, centre, recipe.degree);
  }
  const Vector nodes = positions.row(0).transpose();
  if (recipe.scheme != Scheme::polynomial) {
    return spline_rule(nodes, std::move(data), recipe.degree);
  }
  if (recipe.uses_derivatives) {
    return spline_rule(nodes, std::move(data), 2 * static_cast<int>(nodes.size()) - 1);
  }
  return
      [nodes](const Vector& t, int direction) { return lagrange_stencil(nodes, t[0], direction); };
}

double lebesgue_constant(const Stencil& stencil) {
  double sum = 0.0;
  for (const Term& term : stencil) {
    sum += term.slope == kValue ? std::abs(term.weight) : 0.0;
  }
  return sum;
}

void require_moderate_weights(const Stencil& stencil, Scheme scheme) {
  double sum = 0.0;
  for (const Term& term : stencil) {
    sum += term.slope == kValue ? term.weight : 0.0;
  }
  // Far from the nodes, the radial weights cancel to noise, which shows in their sum.
  if (!(lebesgue_constant(stencil) * kDomainMargin < 1.0 && std::abs(sum - 1.0) < 1e-6)) {
    throw DomainError(DomainError::Reason::too_long,
                      "the scheme " + std::string(scheme_name(scheme)) +
                          " magnifies rounding errors too much at this parameter; to extrapolate, "
                          "name a low degree");
  }
}

}  // namespace stiefel::detail
