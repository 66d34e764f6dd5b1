#include <fmt/format.h>

#include "stiefel/retractions/error_bounds.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/search/helices.hpp"

namespace stiefel::audit {
namespace {

constexpr double kHelixStep = 0.25;

experiments::Helix helix_of(const Inputs& in) { return {in[0], in[1], in[2]}; }

Probe helix_probe(std::string name, const char* claim, const std::string& quantity,
                  const std::function<double(const experiments::Helix&)>& error,
                  const std::function<std::optional<double>(const experiments::Helix&)>& bound) {
  return {.name = std::move(name),
          .input_names = {"left", "centre", "right"},
          // Each step of a climb interpolates twice for every parameter, so few shapes are taken.
          .shape =
              [](Shape shape) {
                const bool is_taken = shape.n == 3 || shape == Shape{4, 2};
                return is_taken ? with_complement(shape) : std::nullopt;
              },
          .draw =
              [](Shape shape, Parameters& draw) {
                const experiments::Helix helix = draw_helix(shape, draw);
                return Inputs{helix.left, helix.centre, helix.right};
              },
          .measure = [=](const Inputs& in) { return error(helix_of(in)); },
          .limits = {{{claim, quantity, Relation::at_most, kDistanceAllowance},
                      [=](const Inputs& in) {
                        const auto value = bound(helix_of(in));
                        return value >= kJudgedDistance ? value : std::nullopt;
                      }}},
          .short_climb = 25};
}

Probe interpolation_probe(const ChartType& type, const NamedScheme& method) {
  return helix_probe(
      fmt::format("{}-error-{}", method.name, type.name), "interpolation-bound",
      fmt::format("{} error on random helices, h = 1/4, {}", method.name, type.name),
      [=](const auto& helix) { return helix.interpolation_error(type, method.scheme, kHelixStep); },
      [=](const auto& helix) { return helix.error_bound(type, method.scheme, kHelixStep); });
}

Probe projection_probe() {
  return helix_probe(
      "hermite-error-projection", "projection-bound", "hermite error on random helices, h = 1/4",
      [](const auto& helix) { return helix.projection_error(kHelixStep); },
      [](const auto& helix) { return helix.projection_bound(kHelixStep); });
}

}  // namespace

std::vector<Probe> interpolation_probes(std::span<const ChartType> types) {
  std::vector<Probe> probes;
  for (const ChartType& type : types) {
    for (const NamedScheme& method : kBoundedSchemes) {
      if (inverse_condition_bound(type, 0.0)) {
        probes.push_back(interpolation_probe(type, method));
      }
    }
  }
  probes.push_back(projection_probe());
  return probes;
}

}  // namespace stiefel::audit
