#include "studies/audit/search/probe.hpp"

#include <algorithm>
#include <cmath>

#include "stiefel/linalg/errors.hpp"
#include "studies/lbfgs.hpp"

namespace stiefel::audit {
namespace {

/// The ratio of the value to the first bound, negated for a lower bound; NaN if it is undefined.
double severity(const Probe& probe, const Inputs& inputs, std::optional<double> value) {
  if (probe.limits.empty() || probe.limits[0].part.claim.empty()) {
    return value.value_or(NAN);
  }
  const double ratio = value.value_or(NAN) / probe.limits[0].bound.at(inputs).value_or(NAN);
  return probe.limits[0].part.relation == Relation::at_least ? -ratio : ratio;
}

void measure_operator_norm(const LinearMap& map, Random& random, Observation& seen) {
  std::optional<OperatorNorm> norm;
  if (map.rows * map.columns <= kMaxDenseEntries || !map.adjoint) {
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

Observation observe(const Probe& probe, const Inputs& inputs, Random& random, int iterations = 0) {
  Observation seen{
      .inputs = inputs, .argument = probe.inputs.argument.at(inputs), .iterations = iterations};
  for (const Limit& limit : probe.limits) {
    seen.bounds.push_back(limit.bound.at(inputs));
  }
  try {
    if (const auto* derivative = std::get_if<Derivative>(&probe.quantity)) {
      measure_operator_norm((*derivative)(inputs[0]), random, seen);
    } else {
      seen.value = std::get<InputFunction>(probe.quantity).at(inputs);
    }
    seen.severity = std::fmax(seen.severity, severity(probe, inputs, seen.value));
  } catch (const Error&) {
    seen.value.reset();  // the claim's row counts the failure
  }
  return seen;
}

/// A derivative's direction is optimised along with its point, which is smooth where the operator
/// norm is not.
Observation search_by_differences(const Probe& probe, Shape shape, Random& random, int iterations) {
  const auto* derivative = std::get_if<Derivative>(&probe.quantity);
  const auto draw = [&](Parameters& parameters) {
    Inputs in = probe.inputs.draw(shape, parameters);
    if (derivative != nullptr) {
      in.push_back(parameters.matrix(in[0].rows(), in[0].cols()));
    }
    return in;
  };
  const auto measure = [&](const Inputs& in) -> std::optional<double> {
    if (derivative == nullptr) {
      return std::get<InputFunction>(probe.quantity).at(in);
    }
    const LinearMap map = (*derivative)(in[0]);
    return amplification(map, map.project(in.back()));
  };
  const auto objective = [&](const Vector& numbers) {
    Parameters parameters(numbers);
    const Inputs in = draw(parameters);
    return severity(probe, in, measure(in));
  };
  Parameters start(random, Parameters::Use::search);
  draw(start);
  const auto ascent = experiments::maximise({objective}, start.numbers(), iterations);
  Parameters end(ascent.argument);
  return observe(probe, probe.inputs.draw(shape, end), random, ascent.iterations);
}

/// Maximises ‖J(x)v‖/‖v‖ over x and v. As J is a derivative, its own derivative is symmetric, so
/// the gradient of ⟨w, J(x)v⟩ in x is the slope of J(x)ᵀw along v: one difference, whatever the
/// size.
Observation search_with_adjoint(const Probe& probe, Shape shape, Random& random, int iterations) {
  const Derivative& derivative = probe.approximate_derivative
                                     ? probe.approximate_derivative
                                     : std::get<Derivative>(probe.quantity);
  Parameters start(random, Parameters::Use::search);
  const Matrix x0 = probe.inputs.draw(shape, start)[0];
  const MatrixMap project = derivative(x0).project;
  const auto half = [&](const Vector& both, Index which) {
    return project(both.segment(which * x0.size(), x0.size()).reshaped(x0.rows(), x0.cols()));
  };
  const auto joined = [](const Matrix& x, const Matrix& v) {
    Vector both(2 * x.size());
    both << x.reshaped(), v.reshaped();
    return both;
  };
  const auto value = [&](const Vector& both) {
    return amplification(derivative(half(both, 0)), half(both, 1));
  };
  const auto gradient = [&](const Vector& both) {
    constexpr double kStep = 1e-5;
    const Matrix x = half(both, 0);
    const double length = half(both, 1).norm();
    const Matrix v = half(both, 1) / length;
    const LinearMap map = derivative(x);
    const Matrix image = map.apply(v);
    const Matrix w = image.normalized();
    const Matrix above = derivative(x + kStep * v).adjoint(w);
    const Matrix below = derivative(x - kStep * v).adjoint(w);
    return joined((above - below) / (2.0 * kStep), (map.adjoint(w) - image.norm() * v) / length);
  };
  const Matrix v0 = project(random.normal(x0.rows(), x0.cols())).normalized();
  const auto ascent = experiments::maximise({value, gradient}, joined(x0, v0), iterations);
  return observe(probe, {half(ascent.argument, 0)}, random, ascent.iterations);
}

}  // namespace

Observation sample(const Probe& probe, Shape shape, Random& random) {
  Parameters parameters(random, Parameters::Use::sample);
  return observe(probe, probe.inputs.draw(shape, parameters), random);
}

Observation search(const Probe& probe, Shape shape, Random& random, int max_iterations) {
  const int iterations = std::min(max_iterations, probe.max_steps.value_or(max_iterations));
  return probe.search == Search::all_shapes
             ? search_with_adjoint(probe, shape, random, iterations)
             : search_by_differences(probe, shape, random, iterations);
}

}  // namespace stiefel::audit
