#include "stiefel/geometry/logarithm.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "geometry/arguments.hpp"
#include "geometry/local_qr_basis.hpp"
#include "geometry/log/certificate.hpp"
#include "geometry/log/solver.hpp"
#include "linalg/dense.hpp"
#include "stiefel/geometry/span_maps.hpp"
#include "stiefel/linalg/polar.hpp"

namespace stiefel {

std::string_view stage_name(LogStage stage) {
  constexpr std::array kNames{"blocks",    "rotation_group", "guess",         "shooting",
                              "near_flip", "descent",        "straightening", "restarts"};
  return kNames.at(static_cast<std::size_t>(stage));
}

LogResult logarithm(MatrixView from, MatrixView to, double beta, const LogOptions& options) {
  return detail::LogSolver(from, to, beta, options).with_tangent();
}

LogResult logarithm_into(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                         double beta, const LogOptions& options) {
  if (out.rows() == 0 && out.cols() == 0) {
    return detail::LogSolver(from, to, beta, options, /*wants_tangent=*/false).result();
  }
  detail::require_buffer(out, from);
  return detail::LogSolver(from, to, beta, options).with_tangent(&out);
}

double distance(MatrixView from, MatrixView to, double beta) {
  return logarithm_into({}, from, to, beta).length;
}

double distance_lower_bound(MatrixView from, MatrixView to, double beta) {
  detail::require_beta(beta);
  detail::require_point(from, "the first point");
  detail::require_other_point(from, to, "the second point");
  // The chord is a lower bound on the length, and is more accurate than arccos for close points.
  constexpr double kShortChord = 1e-3;
  const double chord = detail::frobenius(detail::add(to, from, -1.0));
  if (chord < kShortChord) {
    return std::min(1.0, std::sqrt(beta)) * chord;
  }
  const InputSpan target = to;
  const detail::LocalQrBasis frame(from, {&target});
  return detail::lower_bound_to(polar(frame.coordinates(0)).orthonormal, beta);
}

Matrix logarithm_derivative(MatrixView from, MatrixView to, MatrixView velocity, double beta) {
  return detail::LogSolver(from, to, beta).derivative(velocity);
}

void logarithm_derivative_into(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                               const InputSpan& velocity, double beta) {
  detail::require_buffer(out, from);
  detail::LogSolver(from, to, beta).derivative(velocity, &out);
}

}  // namespace stiefel
