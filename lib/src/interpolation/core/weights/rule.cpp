#include "interpolation/core/weights/rule.hpp"

#include <cmath>
#include <string>

#include "interpolation/core/weights/kernel_rule.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {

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
                          " magnifies rounding errors too much at this parameter");
  }
}

}  // namespace stiefel::detail
