#include "benchmarks/cases.hpp"

#include <fmt/format.h>

#include <map>

#include "stiefel/stiefel.hpp"
#include "studies/curves/study_curves.hpp"

namespace stiefel::bench {
namespace {

Inputs make_inputs(Shape shape) {
  const experiments::KnownCurve curve = experiments::known_curve("qr", 0, shape.n, shape.p);
  Inputs inputs{.anchor = curve.point(0.0), .far_point = curve.point(curve.end)};
  Random random(1);
  inputs.tangent = random_tangent(random, inputs.anchor, 1.5);
  inputs.direction = random_tangent(random, inputs.anchor);
  inputs.point = exponential(inputs.anchor, inputs.tangent);
  inputs.velocity = random_tangent(random, inputs.point);
  return inputs;
}

}  // namespace

const Inputs& inputs_for(Shape shape) {
  static std::map<std::pair<Index, Index>, Inputs> made;
  const auto [entry, is_new] = made.try_emplace({shape.n, shape.p});
  if (is_new) {
    entry->second = make_inputs(shape);
  }
  return entry->second;
}

std::string Case::name() const {
  return fmt::format("{}/{}/{}/{}/{}", operation, chart, beta, shape.n, shape.p);
}

std::function<Matrix()> Case::prepare() const {
  const Inputs& in = inputs_for(shape);
  if (operation == "log" || operation == "log-far") {
    const Matrix& to = operation == "log" ? in.point : in.far_point;
    return [&in, &to, metric = beta] {
      return logarithm(in.anchor, to, metric, {.tolerance = kLogTolerance}).tangent;
    };
  }
  return prepare(chart_type(chart));
}

std::function<Matrix()> Case::prepare(const ChartType& type) const {
  const Inputs& in = inputs_for(shape);
  const std::shared_ptr<const Chart> map = type.make(in.anchor, beta);
  if (operation == "retract") {
    return [&in, map] { return map->retract(in.tangent); };
  }
  if (operation == "inverse" || operation == "log") {
    return [&in, map] { return map->inverse(in.point); };
  }
  if (operation == "retract-derivative") {
    return [&in, map] { return map->retract_derivative(in.tangent, in.direction); };
  }
  if (operation == "inverse-derivative") {
    return [&in, map] { return map->inverse_derivative(in.point, in.velocity); };
  }
  return [&in, map, hermite = operation == "hermite"] {
    std::vector<Sample> samples;
    samples.emplace_back(0.0, in.anchor, hermite ? in.direction : Matrix());
    samples.emplace_back(1.0, in.point, hermite ? in.velocity : Matrix());
    return Interpolant(map, hermite ? Scheme::hermite : Scheme::linear, std::move(samples))
        .point(0.4);
  };
}

std::vector<Case> all_cases() {
  std::vector<Case> cases;
  for (const Shape shape : {Shape{10, 3}, {80, 40}, {800, 40}, {500, 120}, {100000, 50}}) {
    for (const ChartType& type : chart_types()) {
      std::vector<std::string> operations{"retract", "retract-derivative", "inverse-derivative",
                                          "linear", "hermite"};
      std::vector<double> betas{kEuclidean};
      if (type.follows_metric) {
        operations.insert(operations.end(), {"log", "log-far"});
        betas.push_back(kCanonical);
      } else {
        operations.emplace_back("inverse");
      }
      for (const double beta : betas) {
        for (const std::string& operation : operations) {
          cases.push_back({operation, std::string(type.name), beta, shape});
        }
      }
    }
  }
  return cases;
}

}  // namespace stiefel::bench
