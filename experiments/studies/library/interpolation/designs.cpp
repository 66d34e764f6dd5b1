#include <algorithm>
#include <cmath>
#include <set>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/polar.hpp"
#include "studies/chart_choice.hpp"
#include "studies/curves/study_curves.hpp"
#include "studies/library/interpolation/baselines.hpp"
#include "studies/library/interpolation/study.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

constexpr double kClusterWidth = 1e-3;
constexpr double kGapWidth = 0.25;
constexpr double kNoiseOfEntries = 1e-4;
constexpr Index kTruthsInField = 40;
constexpr Index kMinDesignSamples = 5;  // fewer cannot be clustered or gapped

/// Where the samples lie, ascending from 0 to 1.
Vector sample_places(const std::string& design, Index count, double jitter, Random& random) {
  Vector places = Vector::LinSpaced(count, 0.0, 1.0);
  const double feature = design.empty() ? 0.0 : std::lerp(0.3, 0.7, random.uniform());
  for (Index i = 1; i + 1 < count; ++i) {
    double& place = places[i];
    if (design.empty()) {
      place += jitter * (2 * random.uniform() - 1) / static_cast<double>(count - 1);
    } else if (design == "gapped") {
      place = (1 - kGapWidth) * place + (place > feature ? kGapWidth : 0.0);
    } else if (design == "clustered" && i % 2 == 1) {
      place = feature + kClusterWidth * random.uniform();
    } else if (design != "kink" && design != "root") {
      place = random.uniform();
    }
  }
  std::sort(places.begin(), places.end());
  return places;
}

/// The curve over [0, 1], at a speed that is constant, halves at a kink, or is infinite at a root.
KnownCurve reparametrised(const std::string& design, const KnownCurve& curve, double kink) {
  return {0.0, 1.0, [=](double t, bool with_derivative) {
            double place = t;
            double speed = 1.0;
            if (design == "kink") {
              place = (t + std::min(t, kink)) / (1 + kink);
              speed = (t < kink ? 2.0 : 1.0) / (1 + kink);
            } else if (design == "root") {
              place = std::sqrt(t);
              speed = t > 0.0 ? 0.5 / place : 0.0;
            }
            Jet jet = curve.at(std::lerp(curve.start, curve.end, place), with_derivative);
            jet.slope *= speed * (curve.end - curve.start);
            return jet;
          }};
}

/// The sample as the design stores it.
Jet perturbed(const std::string& design, Jet sample, Random& random) {
  Matrix& basis = sample.value;
  if (design == "rounded") {
    basis = basis.cast<float>().cast<double>().eval();
  } else if (design == "noisy") {
    // The noise turns with the columns, so that the signs which an SVD gave them do not matter.
    const Matrix noise = kNoiseOfEntries * random.normal(basis.rows(), basis.cols());
    const Vector signs = basis.cwiseProduct(noise).colwise().sum().cwiseSign();
    const Vector chance = random.normal(signs.size(), 1).cwiseSign();
    basis += noise * signs.cwiseProduct(chance).asDiagonal();
  } else {
    return sample;
  }
  return polar(sample).orthonormal;
}

/// The truths cut each gap between two samples into equal parts.
InterpolationProblem sample_curve(const harness::Config& config, const StudyCase& study,
                                  Random& random) {
  KnownCurve curve =
      curve_named(config, study.curve, config.seed(), config.integer("n"), config.integer("p"));
  const Vector places = sample_places(study.design, study.count, config.real("jitter"), random);
  if (!study.design.empty()) {
    curve = reparametrised(study.design, curve, std::lerp(0.3, 0.7, random.uniform()));
  }
  InterpolationProblem problem;
  for (const double place : places) {
    const double t = std::lerp(curve.start, curve.end, place);
    for (Index k = 1; place > 0.0 && k <= config.integer("points"); ++k) {
      const double between = std::lerp(problem.samples.back().parameter[0], t,
                                       static_cast<double>(k) / (config.real("points") + 1));
      problem.truths.emplace_back(between, curve.point(between));
    }
    Jet sample = perturbed(study.design, curve.at(t, config.flag("derivatives")), random);
    problem.samples.emplace_back(t, std::move(sample.value), std::move(sample.slope));
  }
  return problem;
}

/// Of the largest grid that has at most `count` points, but at least two levels.
Index grid_levels(Index parameters, Index count) {
  const double root = std::pow(static_cast<double>(count), 1 / static_cast<double>(parameters));
  return std::max<Index>(2, static_cast<Index>(root + 1e-9));
}

InterpolationProblem sample_field(const KnownField& field, const StudyCase& study, Random& random) {
  InterpolationProblem problem;
  const Index levels = grid_levels(study.parameters, study.count);
  for (Index i = 0; i < study.count; ++i) {
    Vector t = random.uniform(study.parameters, 1);
    for (Index j = 0, rest = i; study.design == "grid" && j < t.size(); ++j, rest /= levels) {
      t[j] = static_cast<double>(rest % levels) / static_cast<double>(levels - 1);
    }
    problem.samples.emplace_back(t, field(t));
  }
  // Each lies within a triangle of samples, so that none is extrapolated.
  while (std::ssize(problem.truths) < kTruthsInField) {
    const Vector weights = random.uniform(3, 1).array().square();
    Vector t = Vector::Zero(study.parameters);
    for (const double weight : weights) {
      const auto corner = static_cast<Index>(random.uniform() * static_cast<double>(study.count));
      t += weight / weights.sum() * problem.samples[corner].parameter;
    }
    problem.truths.emplace_back(t, field(t));
  }
  return problem;
}

KnownField field_of(const harness::Config& config, const std::string& curve, Index parameters) {
  return known_field(curve, config.seed(), config.integer("n"), config.integer("p"), parameters);
}

InterpolationProblem make_problem(const harness::Config& config, const StudyCase& study) {
  // A case draws the same numbers whichever others run.
  std::uint64_t stream = study.count * 100 + study.parameters;
  for (const char letter : study.design + study.curve) {
    stream = 131 * stream + static_cast<unsigned char>(letter);
  }
  Random random(config.seed(), study.design.empty() ? study.count : stream);
  return study.parameters == 1
             ? sample_curve(config, study, random)
             : sample_field(field_of(config, study.curve, study.parameters), study, random);
}

/// The pairs of a number of parameters and a number of samples. With several parameters there are a
/// sparse and a dense design, which may be the same grid.
std::set<std::pair<Index, Index>> design_sizes(const harness::Config& config,
                                               const std::string& design,
                                               const std::string& curve) {
  std::set<std::pair<Index, Index>> sizes;
  if (design != "grid" && design != "scattered") {
    for (const Index count : config.integers("counts")) {
      if (design.empty() || (count >= kMinDesignSamples && count <= kMaxKrigedSamples)) {
        sizes.emplace(1, count);
      }
    }
  } else if (field_of(config, curve, 1)) {
    for (const Index parameters : config.integers("parameters")) {
      for (const Index count : {10 * parameters, 25 * parameters}) {
        const Index in_grid = std::lround(std::pow(grid_levels(parameters, count), parameters));
        sizes.emplace(parameters, design == "grid" ? in_grid : count);
      }
    }
  }
  return sizes;
}

}  // namespace

std::vector<StudyCase> cases_on_known_functions(const harness::Config& config) {
  std::vector<StudyCase> cases;
  for (const std::string& design : joined({""}, kDesigns)) {
    for (const auto& curve : joined(kKnownCurves, plugins::Plugins::of(config).curve_names())) {
      if (!is_chosen(config, "curves", curve) ||
          !(design.empty() || is_chosen(config, "designs", design))) {
        continue;
      }
      for (const auto& [parameters, count] : design_sizes(config, design, curve)) {
        StudyCase& study = cases.emplace_back(StudyCase{design, curve, parameters, count});
        study.make = [&config, study] { return make_problem(config, study); };
      }
    }
  }
  return cases;
}

}  // namespace stiefel::experiments
