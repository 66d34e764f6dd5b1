// A unique minimising geodesic between real embeddings of complex points is itself complex. If it
// is not unique, as from U to −U, the search may find one that is not complex. It then restarts
// from complex tangents, whose structure the iterations preserve because they commute with i.

#include <array>
#include <cmath>
#include <utility>

#include "geometry/frame_tangent.hpp"
#include "geometry/local_qr_basis.hpp"
#include "geometry/log/local_solvers.hpp"
#include "geometry/span_forms.hpp"
#include "linalg/dense.hpp"
#include "linalg/embedding.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/geometry/span_maps.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {
namespace {

/// Projects M onto the embeddings of complex matrices; true if it was already one up to rounding.
bool make_complex(Matrix& m) {
  Matrix rows = m.transpose();
  Matrix half(m.cols(), m.rows() / 2);
  const bool was_complex = extract(half.transpose(), rows.transpose());
  embed(rows.transpose(), half.transpose());
  m = rows.transpose();
  return was_complex;
}

/// Two initial tangents towards a random perturbation of the target, which breaks the tie: its Log,
/// and the velocity of the curve that moves the span and rotates the basis.
std::array<Matrix, 2> complex_starts(const InputSpan& from, const InputSpan& to, double beta,
                                     const LogOptions& options, Random& random) {
  constexpr double kTieBreak = 0.05;
  Matrix nudge = random.normal(to.rows(), to.cols());
  make_complex(nudge);
  const Matrix near = nearest_point(add(to, nudge, kTieBreak / frobenius(nudge)), nullptr);
  Matrix log(to.rows(), to.cols());
  logarithm_into(log, from, near, beta, options);
  Matrix curve = subspace_logarithm_of(from, near, nullptr);
  multiply_into(curve, from, shortest_log_rotation(polar(overlap_of(from, near)).orthonormal),
                {.keep = 1.0});
  return {std::move(log), std::move(curve)};
}

}  // namespace

LogResult complex_logarithm(const OutputSpan& out, const InputSpan& from, const InputSpan& to,
                            double beta, const LogOptions& options) {
  LogResult log = logarithm_into(out, from, to, beta, options);
  if (Matrix found = log.certified ? Matrix() : to_matrix(out);
      log.certified || make_complex(found)) {
    return log;
  }
  constexpr int kRounds = 4;
  constexpr double kEqualLengths = 1e-9;
  const double real_length = log.length * (1.0 + kEqualLengths);
  const double tolerance = residual_tolerance(options, from.cols(), 1.0);
  Budget budget(options);
  Random random(0);
  log.length = HUGE_VAL;
  for (int round = 0; round < kRounds && log.length > real_length; ++round) {
    for (Matrix& start : complex_starts(from, to, beta, options, random)) {
      make_complex(start);
      const InputSpan guess = start;
      for (const bool shoots : {true, false}) {
        LocalQrBasis frame(from, {&to, &guess});
        const FrameProblem problem{polar(frame.coordinates(0)).orthonormal, beta, tolerance,
                                   budget};
        const Matrix first = frame_tangent(frame.coordinates(1));
        const auto found = shoots ? shoot(problem, first) : descend(problem, first);
        if (!found || found->length >= log.length * (1.0 - kEqualLengths)) {
          continue;
        }
        if (Matrix tangent = std::move(frame).expand(found->tangent); make_complex(tangent)) {
          copy_into(out, tangent);
          log.length = found->length;
          log.residual = found->residual;
        }
      }
    }
  }
  if (log.length == HUGE_VAL) {
    throw ConvergenceError("Log found no complex geodesic between the points");
  }
  log.iterations += budget.progress.iterations;
  log.stage = LogStage::restarts;
  log.lower_bound =
      log.length <= log.lower_bound * (1.0 + kEqualLengths) ? log.length : log.lower_bound;
  return log;
}

}  // namespace stiefel::detail
