#pragma once

#include <array>
#include <optional>

#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "studies/curves/study_curves.hpp"

namespace stiefel::experiments {

/// Log between two points, judged from outside: by Exp, and by a curve that Log was not told of.
struct LogTrial {
  double known_length = 0.0;
  std::optional<double> length;  ///< empty if Log threw, or if Exp does not confirm its tangent
  int iterations = 0;
  bool certified = false;
  bool has_points = true;  ///< false if the curve could not give them

  static constexpr double kSameLength = 1e-9;
  bool is_longer() const { return length && *length > known_length * (1.0 + kSameLength); }
  bool is_shorter() const { return length && *length < known_length * (1.0 - kSameLength); }

  /// "no-curve", "failed", "longer", "certified" or "shortest-found".
  const char* outcome() const;
};

LogTrial judge_log(const LogResult& result, MatrixView from, MatrixView to, double beta,
                   double known_length);

/// To the end of a geodesic of this length, whose direction is random within `moving` columns and
/// as many normal directions. With few, it meets the cut locus early.
LogTrial trial_on_geodesic(Random& random, Index n, Index p, Index moving, double length,
                           double beta);

/// To the same basis with `flipped` columns negated, and then moved by `perturbation`. The known
/// curve turns each through a normal direction or in a pair, so p < n unless their count is even.
LogTrial trial_on_flip(Random& random, Index n, Index p, Index flipped, double perturbation,
                       double beta);

/// Between the end points of a curve, under each of kNamedMetrics. The known curve is the
/// shortest of the other metric's geodesic, the quasi-geodesic and the Cayley retraction's.
std::array<LogTrial, 2> trials_on_curve(const KnownCurve& curve);

}  // namespace stiefel::experiments
