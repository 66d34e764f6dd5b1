#include <fmt/format.h>

#include "stiefel/retractions/error_bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/search/helix.hpp"

namespace stiefel::audit {
namespace {

constexpr double kHelixStep = 0.25;

Probe helix_probe(const std::string& name, const char* claim, const std::string& quantity,
                  const std::function<double(const Helix&)>& error,
                  const std::function<std::optional<double>(const Helix&)>& bound) {
  // Each step of a search interpolates once for every parameter, so few shapes are taken.
  const auto few_shapes = [](Shape shape) {
    return shape.n == 3 || shape == Shape{4, 2} ? with_complement(shape) : std::nullopt;
  };
  const auto draw = [](Shape shape, Parameters& from) {
    const Helix helix = draw_helix(shape, from);
    return Inputs{helix.left, helix.centre, helix.right};
  };
  const auto helix = [](const Inputs& in) { return Helix{in[0], in[1], in[2]}; };
  const auto judged_bound = [=](const Inputs& in) {
    const auto value = bound(helix(in));
    return value >= kJudgedDistance ? value : std::nullopt;
  };
  return {.name = name,
          .inputs = {{"left", "centre", "right"}, few_shapes, draw},
          .quantity = [=](const Inputs& in) { return error(helix(in)); },
          .limits = {{{claim, quantity, Relation::at_most, kDistanceAllowance}, judged_bound}},
          .max_steps = 25};
}

}  // namespace

std::vector<Probe> interpolation_probes(std::span<const ChartType> types) {
  std::vector<Probe> probes;
  for (const ChartType& type : types) {
    for (const NamedScheme& method : kBoundedSchemes) {
      if (inverse_condition_bound(type, 0.0)) {
        probes.push_back(helix_probe(
            fmt::format("{}-error-{}", method.name, type.name), "interpolation-bound",
            fmt::format("{} error on random helices, h = 1/4, {}", method.name, type.name),
            [=](const Helix& v) { return v.interpolation_error(type, method.scheme, kHelixStep); },
            [=](const Helix& v) { return v.error_bound(type, method.scheme, kHelixStep); }));
      }
    }
  }
  probes.push_back(helix_probe(
      "hermite-error-projection", "projection-bound", "hermite error on random helices, h = 1/4",
      [](const Helix& v) { return v.projection_error(kHelixStep); },
      [](const Helix& v) { return v.projection_bound(kHelixStep); }));
  return probes;
}

}  // namespace stiefel::audit
