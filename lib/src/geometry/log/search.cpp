#include "geometry/log/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/certificate.hpp"
#include "geometry/log/descent.hpp"
#include "geometry/log/fibre_newton.hpp"
#include "geometry/log/known_curves.hpp"
#include "geometry/log/lower_bound.hpp"
#include "geometry/log/near_flip.hpp"
#include "geometry/log/polygon.hpp"
#include "geometry/log/shooting.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

// Random starts where a shorter geodesic is likely, and more while no acceptable one is found.
constexpr int kDefaultStarts = 2;
constexpr int kFallbackStarts = 8;

// Shortening a polygon stops when a step gains less than the error of its discretisation.
constexpr double kTightPolygon = 1e-5;
// The most refinements of a polygon whose subsequent descent ends on a longer geodesic.
constexpr int kMostRefinements = 2;
// A bound on the first polygon's error in length; each refinement divides it by four.
constexpr double kPolygonShortfall = 0.1;

// Outside these β the problem is so stiff that a long search rarely pays, and it is cut short.
constexpr double kLeastSearchedBeta = 0.01;
constexpr double kMostSearchedBeta = 100.0;
constexpr int kIterationsAtExtremeBeta = 500;

// A target within the last of these offsets of a negated column is reached by extrapolation from
// targets at these offsets.
constexpr std::array kFlipOffsets{8e-3, 4e-3, 2e-3, 1e-3};

class Search {
 public:
  Search(const SearchProblem& problem, Budget& budget)
      : problem_(problem),
        target_(problem.target),
        beta_(problem.beta),
        p_(target_.cols()),
        budget_(budget) {}

  SearchResult run() {
    const bool is_extreme = beta_ < kLeastSearchedBeta || beta_ > kMostSearchedBeta;
    if (is_extreme) {
      budget_.restrict_to(kIterationsAtExtremeBeta);
    }
    run_stages();
    if (best_ && is_acceptable()) {
      const double lower_bound =
          certified_ ? best_->length : settled_lower_bound(lower_bound_, best_->length);
      return {std::move(*best_), certified_, lower_bound, best_stage_};
    }
    std::string message =
        best_ ? "Log found only a geodesic of length " + show(best_->length) +
                    ", although a curve of length " + show(known_length_) + " joins the points"
              : "Log found no geodesic in " + std::to_string(budget_.iterations()) + " iterations";
    if (is_extreme) {
      message += "; β = " + show(beta_) + " is outside " + show(kLeastSearchedBeta) + " to " +
                 show(kMostSearchedBeta) + ", where distant points get a full search";
    }
    budget_.note_bounds(lower_bound_, known_length_);
    throw ConvergenceError(message + budget_.describe_bounds());
  }

 private:
  void run_stages() {
    static constexpr std::pair<LogStage, void (Search::*)()> kStages[] = {
        {LogStage::rotation_group, &Search::solve_on_rotation_group},
        {LogStage::guess, &Search::follow_guess},
        {LogStage::shooting, &Search::shoot_along_cayley_curve},
        {LogStage::near_flip, &Search::approach_flip},
        {LogStage::descent, &Search::descend_from_shortest_curve},
        {LogStage::straightening, &Search::straighten_known_curves},
        {LogStage::restarts, &Search::straighten_random_curves}};
    budget_.checkpoint();
    for (const auto& [stage, step] : kStages) {
      // The stages up to shooting run even with no iterations left, as they find the known curves
      // that a result is compared with.
      if (stage > LogStage::shooting ? is_finished()
                                     : certified_ || (best_ && target_.rows() == p_)) {
        return;
      }
      stage_ = stage;
      (this->*step)();
    }
  }

  void solve_on_rotation_group() {
    if (target_.rows() != p_) {
      return;
    }
    if (determinant_sign(target_) < 0) {
      throw DomainError(DomainError::Reason::different_components,
                        "the points lie in different components of O(n), as det UᵀV < 0, so no "
                        "curve joins them; a column may have the wrong sign");
    }
    const Matrix a = shortest_log_rotation(target_);
    lower_bound_ = frame_norm(a, beta_);
    consider(Geodesic{a, lower_bound_, frobenius(exp_skew(a) - target_)});
  }

  void follow_guess() {
    if (problem_.guess.size() != 0) {
      shoot_from(problem_.guess);
      if (!best_) {
        descend_from(problem_.guess);
      }
    }
  }

  void shoot_along_cayley_curve() {
    if (std::optional<KnownCurve> cayley = cayley_curve(target_)) {
      curves_.push_back(std::move(*cayley));
      shoot_from(curves_.back().velocity());
    }
    if (!certified_) {
      lower_bound_ = std::max(lower_bound_, lower_bound_to(target_, beta_));
      report_bounds();
      add_known_curves();
    }
  }

  void descend_from_shortest_curve() {
    if (is_acceptable() || shorten_on_fibre(curves_.front())) {
      return;
    }
    // For β > 1, A is costly, and a geodesic rotates the basis mostly by moving the span in a loop.
    const bool is_shortest = known_length_ <= lower_bound_ * (1.0 + kSameLength);
    descend_from(with_skew_block_scaled(curves_.front().velocity(),
                                        is_shortest ? 1.0 : std::min(1.0, 1.0 / beta_)));
  }

  void straighten_known_curves() {
    shorter_is_likely_ = !is_acceptable() || !is_short_of_known_rivals(best_a(), best_s(), beta_);
    for (std::size_t i = 0; shorter_is_likely_ && !is_finished() && i < curves_.size(); ++i) {
      straighten(curves_[i]);
      // For a small β, locally shortest geodesics lie closer together than a polygon resolves.
      if (beta_ < kCanonical && !is_finished()) {
        descend_from(curves_[i].velocity());
      }
    }
  }

  void straighten_random_curves() {
    const std::int64_t starts =
        std::int64_t{problem_.extra_starts} + (shorter_is_likely_ ? kDefaultStarts : 0);
    for (int i = 0; !is_finished() && i < starts + (is_acceptable() ? 0 : kFallbackStarts); ++i) {
      straighten(curve_with_rotation(target_, nearest_rotation(random_.normal(p_, p_))));
    }
  }

  /// Continuation: tracks the shortest geodesic as ε halves, and extrapolates to the target's ε.
  void approach_flip() {
    const std::optional<NearFlip> near =
        NearFlip::find(target_, problem_.tolerance / 2, kFlipOffsets.back());
    if (!near) {
      return;
    }
    SearchProblem wider = problem_;
    wider.target = near->with_offset(kFlipOffsets[0]);
    wider.guess = Matrix();
    Search search(wider, budget_);
    search.run_stages();
    report_bounds();
    std::vector<Matrix> tangents;
    const auto extrapolated = [&](double offset) {
      Matrix sum = Matrix::Zero(target_.rows(), p_);
      for (std::size_t k = 0; k < tangents.size(); ++k) {
        double weight = 1.0;
        for (std::size_t j = 0; j < tangents.size(); ++j) {
          weight *= j == k
                        ? 1.0
                        : (offset - kFlipOffsets.at(j)) / (kFlipOffsets.at(k) - kFlipOffsets.at(j));
        }
        sum += weight * tangents[k];
      }
      return sum;
    };
    for (std::optional<Geodesic> found = std::move(search.best_); found;) {
      tangents.push_back(std::move(found->tangent));
      if (tangents.size() == kFlipOffsets.size()) {
        break;
      }
      const double offset = kFlipOffsets.at(tangents.size());
      found = descend(near->with_offset(offset), extrapolated(offset), beta_, problem_.tolerance,
                      budget_);
    }
    if (!tangents.empty()) {
      descend_from(extrapolated(near->offset()));
    }
  }

  void add_known_curves() {
    curves_.push_back(curve_with_rotation(target_, Matrix::Identity(p_, p_)));
    budget_.checkpoint();
    if (p_ > 1) {
      curves_.push_back(curve_with_rotation(target_, nearest_rotation(target_.topRows(p_))));
    }
    const auto length = [&](const KnownCurve& c) { return frame_norm(c.velocity(), beta_); };
    std::ranges::sort(curves_, {}, length);
    known_length_ = length(curves_.front());
  }

  void straighten(const KnownCurve& curve) {
    if (shorten_on_fibre(curve)) {
      return;
    }
    Polygon polygon(curve, target_, beta_, random_);
    double shortfall = kPolygonShortfall;
    for (int level = 0; level <= kMostRefinements; ++level, shortfall /= 4.0) {
      polygon.straighten(kTightPolygon, budget_);
      const double length = polygon.length();
      if (is_acceptable() && length >= best_->length) {
        return;
      }
      descend_from(polygon.velocity());
      if (is_finished() || (is_acceptable() && best_->length <= length * (1.0 + shortfall))) {
        return;
      }
      polygon.refine();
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
    if (!best_ || length < best_->length * (1.0 - kSameLength)) {
      descend_from(*tangent);
    }
    return best_ && best_->length <= length * (1.0 + kSameLength);
  }

  void shoot_from(const Matrix& start) {
    consider(shoot(target_, start, beta_, problem_.tolerance, budget_));
  }

  void descend_from(const Matrix& start) {
    consider(
        descend(target_, start, beta_, problem_.tolerance, budget_, best_ ? &*best_ : nullptr));
  }

  void consider(std::optional<Geodesic> found) {
    // Of equally long geodesics keep the first, so that rounding does not decide.
    if (!found || (best_ && found->length >= best_->length * (1.0 - kSameLength))) {
      return;
    }
    best_ = std::move(found);
    best_stage_ = stage_;
    const GeodesicCertificate certificate =
        certify(best_a(), best_s(), best_->length, problem_.n, beta_);
    certified_ = certificate.certified;
    lower_bound_ = std::max(lower_bound_, certificate.lower_bound);
    report_bounds();
  }

  void report_bounds() {
    budget_.note_bounds(lower_bound_, best_ ? best_->length : HUGE_VAL);
    budget_.checkpoint();
  }

  Matrix best_a() const { return best_->tangent.topRows(p_); }
  Matrix best_s() const { return gram(normal_block(best_->tangent)); }

  bool is_acceptable() const {
    return best_ && best_->length <= known_length_ * (1.0 + 10.0 * kSameLength);
  }

  /// No further start can be tried, or can find a geodesic that would count as shorter.
  bool is_finished() const {
    return certified_ || budget_.is_spent() ||
           (best_ && best_->length * (1.0 - kSameLength) <= lower_bound_);
  }

  const SearchProblem& problem_;
  const Matrix& target_;
  double beta_;
  Index p_;
  Budget& budget_;
  Random random_{0};
  std::vector<KnownCurve> curves_;  // the shortest first
  LogStage stage_{};
  bool shorter_is_likely_ = true;
  std::optional<Geodesic> best_;
  LogStage best_stage_{};
  bool certified_ = false;
  double lower_bound_ = 0.0;
  double known_length_ = HUGE_VAL;
};

}  // namespace

SearchResult search_geodesic(const SearchProblem& problem, Budget& budget) {
  return Search(problem, budget).run();
}

Geodesic reversed(const Geodesic& geodesic, const Matrix& target, double beta) {
  // The last velocity, moved from the geodesic's own end to the target with its A intact.
  const Index p = target.cols();
  const Matrix a = geodesic.tangent.topRows(p);
  const Matrix normal =
      Shot(geodesic.tangent, beta).push_forward(with_skew_block_scaled(geodesic.tangent, 0.0));
  Matrix tangent = -normal;
  add_product(tangent, target, transposed_product(target, normal) - a);
  const Matrix end = exponential(target, tangent, beta);
  return {std::move(tangent), geodesic.length, frobenius(end - Matrix::Identity(end.rows(), p))};
}

}  // namespace stiefel::detail
