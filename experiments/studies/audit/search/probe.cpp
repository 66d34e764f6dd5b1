#include "studies/audit/search/probe.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "stiefel/linalg/errors.hpp"
#include "studies/audit/search/optimiser.hpp"

namespace stiefel::audit {
namespace {

constexpr double kUndefinedObjective = std::numeric_limits<double>::quiet_NaN();

void measure_operator_norm(const LinearMap& map, Random& random, Observation& seen) {
  std::optional<OperatorNorm> norm;
  if (is_small(map.rows, map.columns) || !map.adjoint) {
    norm = dense_norm(map);
    seen.dense_norm = norm->value;
  }
  // An adjoint that does not belong to the derivative would hide a broken derivative.
  const Matrix start = map.project(random.normal(map.rows, map.columns));
  if (has_sound_adjoint(map, start)) {
    norm = lanczos_norm(map, start);
  }
  if (norm) {
    seen.value = norm->value;
    seen.inputs.push_back(std::move(norm->direction));
  }
}

Observation observe(const Probe& probe, Inputs inputs, Random& random) {
  Observation seen{std::move(inputs)};
  for (const Limit& limit : probe.limits) {
    seen.bounds.push_back(limit.bound(seen.inputs));
  }
  if (probe.argument) {
    seen.argument = probe.argument(seen.inputs);
  }
  try {
    if (probe.derivative) {
      measure_operator_norm(probe.derivative(seen.inputs.front()), random, seen);
    } else {
      seen.value = probe.measure(seen.inputs);
    }
  } catch (const Error&) {
    seen.value.reset();  // the claim's row counts the failure
  }
  return seen;
}

/// The ratio to the first limit. A derivative's direction is optimised along with its point, which
/// is smooth where the operator norm is not.
double ratio_to_first_limit(const Probe& probe, Shape shape, Parameters& parameters) {
  try {
    const Inputs inputs = probe.draw(shape, parameters);
    double value = 0.0;
    if (probe.derivative) {
      const LinearMap map = probe.derivative(inputs.front());
      value = amplification(map, map.project(parameters.matrix(map.rows, map.columns)));
    } else {
      value = probe.measure(inputs);
    }
    if (probe.limits.empty()) {
      return value;
    }
    const Limit& limit = probe.limits.front();
    const double ratio = value / limit.bound(inputs).value_or(kUndefinedObjective);
    return limit.part.relation == Relation::at_least ? -ratio : ratio;
  } catch (const Error&) {
    return kUndefinedObjective;
  }
}

Observation search_by_differences(const Probe& probe, Shape shape, Random& random, int iterations) {
  Parameters start(random, Parameters::Use::search);
  if (std::isnan(ratio_to_first_limit(probe, shape, start))) {
    iterations = 0;
  }
  const Objective objective{[&](const Vector& numbers) {
    Parameters parameters(numbers);
    return ratio_to_first_limit(probe, shape, parameters);
  }};
  const Ascent ascent = maximise(objective, start.numbers(), iterations);
  Parameters end(ascent.argument);
  Observation seen = observe(probe, probe.draw(shape, end), random);
  seen.iterations = ascent.iterations;
  return seen;
}

/// Maximises ‖J(x)v‖/‖v‖ over x and v. As J is a derivative, its own derivative is symmetric, so
/// the gradient of ⟨w, J(x)v⟩ in x is the slope of J(x)ᵀw along v: one difference, whatever the
/// size.
Observation search_with_adjoint(const Probe& probe, const Matrix& x0, const Matrix& v0,
                                Random& random, int iterations) {
  const Index rows = x0.rows();
  const Index columns = x0.cols();
  const auto& derivative =
      probe.approximate_derivative ? probe.approximate_derivative : probe.derivative;
  const MatrixMap project = derivative(x0).project;
  const auto half = [&](const Vector& both, Index which) {
    return project(Eigen::Map<const Matrix>(both.data() + which * x0.size(), rows, columns));
  };
  const auto joined = [&](const Matrix& x, const Matrix& v) {
    Vector both(2 * x.size());
    both << x.reshaped(), v.reshaped();
    return both;
  };
  const auto value = [&](const Vector& both) {
    try {
      return amplification(derivative(half(both, 0)), half(both, 1));
    } catch (const Error&) {
      return kUndefinedObjective;
    }
  };
  const auto gradient = [&](const Vector& both) -> Vector {
    constexpr double kStep = 1e-5;
    const Matrix x = half(both, 0);
    const double length = half(both, 1).norm();
    const Matrix v = half(both, 1) / length;
    try {
      const LinearMap map = derivative(x);
      const Matrix image = map.apply(v);
      const Matrix w = image.normalized();
      const Matrix above = derivative(x + kStep * v).adjoint(w);
      const Matrix below = derivative(x - kStep * v).adjoint(w);
      return joined((above - below) / (2.0 * kStep), (map.adjoint(w) - image.norm() * v) / length);
    } catch (const Error&) {
      return Vector::Zero(both.size());  // The search ends here.
    }
  };
  const Ascent ascent = maximise({value, gradient}, joined(x0, v0.normalized()), iterations);
  Observation seen = observe(probe, {half(ascent.argument, 0)}, random);
  seen.iterations = ascent.iterations;
  return seen;
}

}  // namespace

BoundOfInputs constant_bound(double bound) {
  return [bound](const Inputs& /*inputs*/) { return bound; };
}

std::optional<Shape> any_square(Shape shape) { return Shape{shape.p, shape.p}; }

std::optional<Shape> square_with_rotations(Shape shape) {
  return shape.p >= 2 ? any_square(shape) : std::nullopt;
}

std::optional<Shape> with_tangents(Shape shape) {
  return shape.n >= 2 ? std::optional(shape) : std::nullopt;
}

std::optional<Shape> with_complement(Shape shape) {
  return shape.n > shape.p ? std::optional(shape) : std::nullopt;
}

Observation sample(const Probe& probe, Shape shape, Random& random) {
  Parameters parameters(random, Parameters::Use::sample);
  return observe(probe, probe.draw(shape, parameters), random);
}

Observation search(const Probe& probe, Shape shape, Random& random, int max_iterations) {
  if (probe.search != Probe::Search::all_shapes) {
    return search_by_differences(probe, shape, random, max_iterations);
  }
  Parameters start(random, Parameters::Use::search);
  const Matrix x = probe.draw(shape, start).front();
  const Matrix v = probe.derivative(x).project(random.normal(x.rows(), x.cols()));
  return search_with_adjoint(probe, x, v, random, max_iterations);
}

}  // namespace stiefel::audit
