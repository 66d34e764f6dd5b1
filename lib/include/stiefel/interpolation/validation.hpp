#pragma once

#include <optional>

#include <string>
#include <vector>

#include "stiefel/interpolation/schemes.hpp"

// The results of Fitter::validate: how well each sample is predicted from the others.

namespace stiefel {

/// ‖(I − UUᵀ)V‖_F for two points: the root of the summed squared sines of the angles between their
/// spans. O(np²). Throws InvalidArgument for NaN or shapes that differ.
double subspace_error(MatrixView u, MatrixView v);

/// How well the other samples predict one sample.
struct HeldOut {
  bool extrapolated = false;             ///< it lies outside the hull of the others
  std::optional<double> error;           ///< ‖prediction − sample‖_F; empty after a failure
  std::optional<double> subspace_error;  ///< the same for their spans
  std::string failure;                   ///< why there is no prediction
};

/// One way to interpolate. The summaries cover the samples that are not extrapolated, or all if
/// every one is; they are empty if one of those has no prediction.
struct Validation {
  Scheme scheme{};                           ///< the scheme that was tried
  std::vector<HeldOut> samples;              ///< in the order given
  std::optional<double> rms_error;           ///< the root mean square of HeldOut::error
  std::optional<double> max_error;           ///< its largest value
  std::optional<double> rms_subspace_error;  ///< that of HeldOut::subspace_error
  std::string failure;                       ///< why the summaries are empty
};

}  // namespace stiefel
