#include "stiefel/linalg/conditioning.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/conditioning/probes.hpp"
#include "studies/audit/derivatives/derivatives.hpp"

namespace stiefel::audit {

std::vector<Probe> rotation_probes() {
  const auto draw_skew = [](Shape shape, Parameters& from) { return Inputs{from.skew(shape.p)}; };
  const InputSet skew{{"a"}, square_with_rotations, draw_skew, spectral_norm};

  const auto draw_rotation = [](Shape shape, Parameters& from) {
    constexpr double kLargestAngle = 3.1;  // short of π, where log and Cay⁻¹ have their pole
    return Inputs{exp_skew(from.tangent(shape, from.between(0.01, kLargestAngle)))};
  };
  const auto angle = [](const Matrix& r) { return spectral_norm(log_rotation(r)); };
  const InputSet rotations{{"r"}, square_with_rotations, draw_rotation, angle};

  return {{"exp",
           skew,
           skew_to_rotation(exp_skew),
           {{{"lemma-3.4", "‖d exp‖ over skew directions"}, kExpSkewLipschitz}},
           Search::all_shapes},
          {"exp-ambient",
           skew,
           ambient_exp_derivative,
           {{{"lemma-3.4", "‖d exp‖ over all directions"}, kExpSkewLipschitz}}},
          {"cayley-transform",
           skew,
           skew_to_rotation(cayley),
           {{{"lemma-3.9", "‖dCay‖"}, kCayleyTransformLipschitz},
            {{"lemma-3.9", "‖dCay‖ against 2‖(I − A)⁻¹‖₂²"}, cayley_condition}},
           Search::all_shapes},
          {"log-ambient",
           rotations,
           ambient_log_derivative,
           {{{"logm-condition", "‖d log‖ over all directions", Relation::equals},
             [](const Matrix& r) { return log_condition(r).paper; }}}},
          {"log",
           rotations,
           rotation_to_skew(log_rotation),
           {{{"sharp-logm-condition", "‖d log‖ over tangent directions", Relation::equals},
             [](const Matrix& r) { return log_condition(r).sharp; }}}},
          {"cayley-transform-inverse",
           rotations,
           rotation_to_skew(cayley_inverse),
           {{{"lemma-3.8", "‖dCay⁻¹‖ over tangent directions"}, cayley_inverse_condition}}}};
}

}  // namespace stiefel::audit
