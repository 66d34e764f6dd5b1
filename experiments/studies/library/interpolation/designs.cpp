#include "studies/library/interpolation/designs.hpp"

#include <algorithm>
#include <cmath>

#include "stiefel/linalg/polar.hpp"

namespace stiefel::experiments {
namespace {

constexpr double kClusterWidth = 1e-3;
constexpr double kGapWidth = 0.25;
constexpr double kNoiseOfEntries = 1e-4;
constexpr Index kTruthsInField = 40;

double uniform_between(Random& random, double low, double high) {
  return std::lerp(low, high, random.uniform());
}

/// Ascending from 0 to 1.
Vector places_of(const std::string& design, Index count, Random& random) {
  Vector places = Vector::LinSpaced(count, 0.0, 1.0);
  const double feature = uniform_between(random, 0.3, 0.7);
  if (design == "gapped") {
    for (double& place : places) {
      place = (1 - kGapWidth) * place + (place > feature ? kGapWidth : 0.0);
    }
  } else if (design != "kink" && design != "root") {
    for (Index i = 1; i + 1 < count; ++i) {
      const bool is_in_cluster = design == "clustered" && i % 2 == 1;
      places[i] = is_in_cluster ? feature + kClusterWidth * random.uniform() : random.uniform();
    }
    std::sort(places.begin(), places.end());
  }
  return places;
}

/// The curve over [0, 1], at a pace that halves at one place, or is infinite at the start.
KnownCurve at_pace_of(const std::string& design, const KnownCurve& curve, Random& random) {
  const double kink = uniform_between(random, 0.3, 0.7);
  return {0.0, 1.0, [&curve, design, kink](double t, bool with_derivative) {
            double share = t;
            double pace = 1.0;
            if (design == "kink") {
              share = (t + std::min(t, kink)) / (1 + kink);
              pace = (t < kink ? 2.0 : 1.0) / (1 + kink);
            } else if (design == "root") {
              share = std::sqrt(t);
              pace = t > 0.0 ? 0.5 / share : 0.0;
            }
            Sample sample = curve.at(std::lerp(curve.start, curve.end, share), with_derivative);
            sample.parameter[0] = t;
            sample.derivative *= pace * (curve.end - curve.start);
            return sample;
          }};
}

void spoil(const std::string& design, Sample& sample, Random& random) {
  if (design != "rounded" && design != "noisy") {
    return;
  }
  Jet spoilt{std::move(sample.point), std::move(sample.derivative)};
  if (design == "rounded") {
    spoilt.value = spoilt.value.cast<float>().cast<double>().eval();
  } else {
    // The noise turns with the columns, so that the signs which an SVD gave them do not matter.
    const Matrix noise = kNoiseOfEntries * random.normal(spoilt.value.rows(), spoilt.value.cols());
    const Vector signs = spoilt.value.cwiseProduct(noise).colwise().sum().cwiseSign();
    const Vector chance = random.normal(signs.size(), 1).cwiseSign();
    spoilt.value += noise * signs.cwiseProduct(chance).asDiagonal();
  }
  Jet basis = polar(spoilt).orthonormal;
  sample.point = std::move(basis.value);
  sample.derivative = std::move(basis.slope);
}

Index grid_levels(Index parameters, Index count) {
  const double root = std::pow(static_cast<double>(count), 1 / static_cast<double>(parameters));
  return std::max<Index>(2, static_cast<Index>(root + 1e-9));
}

}  // namespace

const std::vector<std::string>& curve_design_names() {
  static const std::vector<std::string> names{"random", "clustered", "gapped", "rounded",
                                              "noisy",  "kink",      "root"};
  return names;
}

const std::vector<std::string>& field_design_names() {
  static const std::vector<std::string> names{"grid", "scattered"};
  return names;
}

InterpolationProblem design_on_curve(const std::string& design, const KnownCurve& curve,
                                     const SamplingPlan& plan, Random& random) {
  const Vector places = places_of(design, plan.count, random);
  InterpolationProblem problem = sample_curve_at(at_pace_of(design, curve, random), places, plan);
  for (Sample& sample : problem.samples) {
    spoil(design, sample, random);
  }
  return problem;
}

std::vector<Index> field_design_counts(const std::string& design, Index parameters) {
  std::vector<Index> counts{10 * parameters, 25 * parameters};
  for (Index& count : counts) {
    count = design == "grid" ? std::lround(std::pow(grid_levels(parameters, count), parameters))
                             : count;
  }
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
  return counts;
}

InterpolationProblem design_on_field(const std::string& design, const KnownField& field,
                                     Index parameters, Index count, Random& random) {
  InterpolationProblem problem;
  const Index levels = grid_levels(parameters, count);
  for (Index i = 0; i < count; ++i) {
    Vector t = random.uniform(parameters, 1);
    for (Index j = 0, rest = i; design == "grid" && j < parameters; ++j, rest /= levels) {
      t[j] = static_cast<double>(rest % levels) / static_cast<double>(levels - 1);
    }
    problem.samples.emplace_back(t, field(t));
  }
  const auto any_sample = [&] {
    return problem.samples[static_cast<Index>(random.uniform() * static_cast<double>(count))];
  };
  // Each lies within a triangle of samples, so that none is extrapolated.
  while (std::ssize(problem.truths) < kTruthsInField) {
    const Vector shares = random.uniform(3, 1).array().square();
    Vector t = Vector::Zero(parameters);
    for (const double share : shares) {
      t += share / shares.sum() * any_sample().parameter;
    }
    problem.truths.emplace_back(t, field(t));
  }
  return problem;
}

}  // namespace stiefel::experiments
