#include <utility>

#include "stiefel/linalg/conditioning.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/derivatives/derivatives.hpp"

namespace stiefel::audit {
namespace {

using DerivativeAt = LinearMap (*)(const Matrix&);

/// Short of π, where log and Cay⁻¹ have their pole.
constexpr double kLargestAngle = 3.1;

Probe at_skew_matrices(std::string name, DerivativeAt derivative, std::vector<Limit> limits,
                       Probe::Search search) {
  return {.name = std::move(name),
          .input_names = {"a"},
          .shape = square_with_rotations,
          .draw = [](Shape shape, Parameters& draw) { return Inputs{draw.skew(shape.p)}; },
          .derivative = derivative,
          .argument = [](const Inputs& in) { return spectral_norm(in[0]); },
          .limits = std::move(limits),
          .search = search};
}

Probe at_rotations(std::string name, DerivativeAt derivative, std::vector<Limit> limits) {
  return {.name = std::move(name),
          .input_names = {"r"},
          .shape = square_with_rotations,
          .draw =
              [](Shape shape, Parameters& draw) {
                const double angle = draw.between(0.01, kLargestAngle);
                return Inputs{exp_skew(draw.tangent(shape, angle))};
              },
          .derivative = derivative,
          .argument = [](const Inputs& in) { return spectral_norm(log_rotation(in[0])); },
          .limits = std::move(limits)};
}

}  // namespace

std::vector<Probe> rotation_probes() {
  const BoundOfInputs divided_difference = [](const Inputs& in) {
    return log_condition(in[0]).paper;
  };
  return {
      at_skew_matrices(
          "exp", exp_derivative,
          {{{"lemma-3.4", "‖d exp‖ over skew directions"}, constant_bound(kExpSkewLipschitz)}},
          Probe::Search::all_shapes),
      at_skew_matrices(
          "exp-ambient", ambient_exp_derivative,
          {{{"lemma-3.4", "‖d exp‖ over all directions"}, constant_bound(kExpSkewLipschitz)}},
          Probe::Search::small_shapes),
      at_skew_matrices("cayley-transform", cayley_derivative,
                       {{{"lemma-3.9", "‖dCay‖"}, constant_bound(kCayleyTransformLipschitz)},
                        {{"lemma-3.9", "‖dCay‖ against 2‖(I − A)⁻¹‖₂²"},
                         [](const Inputs& in) { return cayley_condition(in[0]); }}},
                       Probe::Search::all_shapes),
      at_rotations("log-ambient", ambient_log_derivative,
                   {{{"logm-condition", "‖d log‖ over all directions", Relation::equals},
                     divided_difference}}),
      at_rotations("log", log_derivative,
                   {{{"sharp-logm-condition", "‖d log‖ over tangent directions", Relation::equals},
                     [](const Inputs& in) { return log_condition(in[0]).sharp; }}}),
      at_rotations("cayley-transform-inverse", cayley_inverse_derivative,
                   {{{"lemma-3.8", "‖dCay⁻¹‖ over tangent directions"},
                     [](const Inputs& in) { return cayley_inverse_condition(in[0]); }}})};
}

}  // namespace stiefel::audit
