#include "geometry/log/search.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "geometry/frame_tangent.hpp"
#include "geometry/local_qr_basis.hpp"
#include "geometry/log/certificate.hpp"
#include "geometry/log/local_solvers.hpp"
#include "geometry/log/shot.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

// Random starts where a shorter geodesic is likely, and more while no acceptable one is found.
constexpr int kDefaultStarts = 2;
constexpr int kFallbackStarts = 8;

// Outside these β the problem is so stiff that a long search rarely pays, and it is cut short.
constexpr double kMinSearchedBeta = 0.01;
constexpr double kMaxSearchedBeta = 100.0;
constexpr int kIterationsAtExtremeBeta = 500;

class Search {
 public:
  Search(const FrameProblem& problem, Index n, int extra_starts)
      : problem_(problem), n_(n), extra_starts_(extra_starts) {}

  /// The guess is a tangent in the frame, or empty.
  LogResult run(const Matrix& guess) {
    const bool is_extreme = beta_ < kMinSearchedBeta || beta_ > kMaxSearchedBeta;
    if (is_extreme) {
      budget_.max_iterations = std::min(budget_.max_iterations, kIterationsAtExtremeBeta);
    }
    run_stages(guess);
    if (is_acceptable()) {
      constexpr double kBoundsMeet = 1e-12;
      const bool is_shortest = best_->length <= lower_bound_ * (1.0 + kBoundsMeet);
      best_->lower_bound = is_shortest ? best_->length : lower_bound_;
      return std::move(*best_);
    }
    std::string message = best_ ? "Log found only a geodesic of length " + show(best_->length) +
                                      ", although a curve of length " + show(known_length_) +
                                      " joins the points"
                                : "Log found no geodesic in " +
                                      std::to_string(budget_.progress.iterations) + " iterations";
    if (is_extreme) {
      message += "; β = " + show(beta_) + " is outside " + show(kMinSearchedBeta) + " to " +
                 show(kMaxSearchedBeta) + ", where distant points get a full search";
    }
    budget_.progress.length = known_length_;
    throw ConvergenceError(message + budget_.describe_bounds());
  }

 private:
  void run_stages(const Matrix& guess) {
    if (guess.size() != 0) {
      stage_ = LogStage::guess;
      consider(shoot(problem_, guess));
      if (!best_) {
        descend_from(guess);
      }
    }
    stage_ = LogStage::shooting;
    if (std::optional<KnownCurve> cayley = is_certified() ? std::nullopt : cayley_curve(target_)) {
      consider(shoot(problem_, cayley->velocity()));
      curves_.push_back(std::move(*cayley));
    }
    if (is_certified()) {
      return;
    }
    // Even with no iterations left, a result is compared with these.
    lower_bound_ = std::max(lower_bound_, lower_bound_to(target_, beta_));
    report_bounds();
    add_known_curves();
    if (begins(LogStage::near_flip)) {
      approach_flip();
    }
    if (!is_acceptable() && begins(LogStage::descent)) {
      descend_from_shortest_curve();
    }
    const bool shorter_is_likely =
        !is_acceptable() || !is_empirically_minimising(best_a(), best_s(), beta_);
    for (const KnownCurve& curve : curves_) {
      if (shorter_is_likely && begins(LogStage::straightening)) {
        shorten(curve);
        // For a small β, locally shortest geodesics lie closer together than a polygon resolves.
        if (beta_ < kCanonical && begins(LogStage::straightening)) {
          descend_from(curve.velocity());
        }
      }
    }
    const auto starts = std::int64_t{extra_starts_} + (shorter_is_likely ? kDefaultStarts : 0);
    for (int i = 0;
         i < starts + (is_acceptable() ? 0 : kFallbackStarts) && begins(LogStage::restarts); ++i) {
      shorten(curve_with_rotation(target_, nearest_orthogonal(random_.normal(p_, p_), 1)));
    }
  }

  /// Enters a stage. False if no further start can be tried, or can find a shorter geodesic.
  bool begins(LogStage stage) {
    stage_ = stage;
    return budget_.progress.iterations < budget_.max_iterations &&
           !(best_ && best_->length * (1.0 - kSameLength) <= lower_bound_);
  }

  void add_known_curves() {
    curves_.push_back(curve_with_rotation(target_, Matrix::Identity(p_, p_)));
    budget_.checkpoint();
    if (p_ > 1) {
      curves_.push_back(curve_with_rotation(target_, nearest_orthogonal(target_.topRows(p_), 1)));
    }
    const auto length = [&](const KnownCurve& c) { return frame_norm(c.velocity(), beta_); };
    std::ranges::sort(curves_, {}, length);
    known_length_ = length(curves_.front());
  }

  void approach_flip() {
    const std::optional<Matrix> start = continue_to_flip(problem_, [&](const FrameProblem& easier) {
      Search search(easier, n_, extra_starts_);
      search.run_stages({});
      report_bounds();
      return search.best_;
    });
    if (start) {
      descend_from(*start);
    }
  }

  void descend_from_shortest_curve() {
    if (shorten_on_fibre(curves_.front())) {
      return;
    }
    // For β > 1, A is costly, and a geodesic rotates the basis mostly by moving the span in a loop.
    const bool is_shortest = known_length_ <= lower_bound_ * (1.0 + kSameLength);
    descend_from(with_skew_block_scaled(curves_.front().velocity(),
                                        is_shortest ? 1.0 : std::min(1.0, 1.0 / beta_)));
  }

  void shorten(const KnownCurve& curve) {
    if (shorten_on_fibre(curve)) {
      return;
    }
    const LogResult estimate = straighten(problem_, curve, random_);
    // For β > 1 a loop of the span rotates the basis by its area, and a polygon encloses less.
    constexpr double kLoopExcess = 1.02;
    if (!is_acceptable() || estimate.length < best_->length * (beta_ > 1.0 ? kLoopExcess : 1.0)) {
      descend_from(estimate.tangent);
    }
  }

  /// False if Newton's method on the fibre does not apply or fails, so a slower method is needed.
  bool shorten_on_fibre(const KnownCurve& curve) {
    const std::optional<Matrix> tangent =
        beta_ == kCanonical
            ? shortest_on_fibre(curve, best_ ? best_->length : HUGE_VAL, random_, budget_)
            : std::nullopt;
    if (!tangent) {
      return false;
    }
    const double length = frame_norm(*tangent, beta_);
    if (improves(length)) {
      descend_from(*tangent);
    }
    return best_ && best_->length <= length * (1.0 + kSameLength);
  }

  void descend_from(const Matrix& start) { consider(descend(problem_, start, best_)); }

  /// Of equally long geodesics the first is kept, so that rounding does not decide.
  bool improves(double length) const {
    return !best_ || length < best_->length * (1.0 - kSameLength);
  }

  void consider(std::optional<LogResult> found) {
    if (!found || !improves(found->length)) {
      return;
    }
    best_ = std::move(found);
    const GeodesicCertificate certificate = certify(best_a(), best_s(), best_->length, n_, beta_);
    best_->stage = stage_;
    best_->certified = certificate.certified;
    lower_bound_ = std::max(lower_bound_, certificate.lower_bound);
    report_bounds();
  }

  void report_bounds() {
    budget_.progress.length = best_ ? best_->length : HUGE_VAL;
    budget_.progress.lower_bound = std::min(lower_bound_, budget_.progress.length);
    budget_.checkpoint();
  }

  Matrix best_a() const { return best_->tangent.topRows(p_); }
  Matrix best_s() const { return gram(normal_block(best_->tangent)); }

  bool is_certified() const { return best_ && best_->certified; }

  bool is_acceptable() const {
    return best_ && best_->length <= known_length_ * (1.0 + 10.0 * kSameLength);
  }

  const FrameProblem& problem_;
  const Matrix& target_ = problem_.target;
  Budget& budget_ = problem_.budget;
  double beta_ = problem_.beta;
  Index p_ = target_.cols();
  Index n_;
  int extra_starts_;
  Random random_{0};
  std::vector<KnownCurve> curves_;  // the shortest first
  LogStage stage_{};
  std::optional<LogResult> best_;
  double lower_bound_ = 0.0;
  double known_length_ = HUGE_VAL;
};

/// An order on the points of one manifold, by the first entry in which they differ.
bool comes_before(const InputSpan& first, const InputSpan& second) {
  for (Index j = 0; j < first.cols(); ++j) {
    for (Index i = 0; i < first.rows(); ++i) {
      if (first(i, j) != second(i, j)) {
        return first(i, j) > second(i, j);
      }
    }
  }
  return false;
}

/// Makes the geodesic run from the target to E. Its last velocity is moved from its own end to the
/// target, with A intact.
void reverse_geodesic(LogResult& log, const FrameProblem& problem) {
  constexpr double kMaxReversedResidual = 1e-9;
  const Matrix& target = problem.target;
  const Matrix a = log.tangent.topRows(target.cols());
  const Matrix normal =
      Shot(log.tangent, problem.beta).push_forward(with_skew_block_scaled(log.tangent, 0.0));
  log.tangent = -normal;
  add_product(log.tangent, target, transposed_product(target, normal) - a);
  const Matrix end = exponential(target, log.tangent, problem.beta);
  log.residual = frobenius(end - Matrix::Identity(end.rows(), end.cols()));
  if (!(log.residual <= std::max(kMaxReversedResidual, 200 * problem.tolerance))) {
    throw ConvergenceError("Log's tangent would miss by " + show(log.residual) +
                           ", as β is too far outside the tested range");
  }
}

}  // namespace

LogResult search_geodesic(const InputSpan& from, const InputSpan& to, double beta,
                          const LogOptions& options, bool wants_tangent, Budget& budget) {
  const InputSpan guess = options.guess;
  const bool has_guess = guess.size() != 0;
  // The geodesic found depends on the end from which the search starts. So the two points are put
  // into a canonical order, which makes dist(U, V) equal dist(V, U).
  const bool backwards = !has_guess && comes_before(to, from);
  LocalQrBasis frame(backwards ? to : from,
                     {backwards ? &from : &to, has_guess ? &guess : nullptr});
  // A safety factor on the tolerance, since reversing a geodesic changes its residual slightly.
  constexpr double kRoomForReversal = 0.5;
  // The target is made orthonormal to rounding, so that a geodesic can reach it.
  const FrameProblem problem{polar(frame.coordinates(0)).orthonormal, beta,
                             kRoomForReversal * residual_tolerance(options, from.cols(), 1.0),
                             budget};
  LogResult log = Search(problem, from.rows(), options.extra_starts)
                      .run(has_guess ? frame_tangent(frame.coordinates(1)) : Matrix());
  if (backwards && wants_tangent) {
    reverse_geodesic(log, problem);
  }
  log.tangent = wants_tangent ? std::move(frame).expand(log.tangent) : Matrix();
  return log;
}

}  // namespace stiefel::detail
