#include "geometry/moment_series.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "linalg/dense.hpp"

namespace stiefel::detail {

MomentSeries::MomentSeries(Jet c, const Jet& s, Jet second_moment, double tolerance, double longest)
    : s_(s) {
  moments_.reserve(kMostMoments);
  moments_.push_back(std::move(c));
  moments_.push_back(std::move(second_moment));
  converges_ = add_needed_moments(tolerance, longest);
}

void MomentSeries::add_moment() {
  const Symmetry symmetry = count() % 2 == 0 ? Symmetry::skew : Symmetry::symmetric;
  Jet next = multiply(moments_.front(), moments_.back(), {.symmetry = symmetry, .partial = true});
  add_product_to(next, s_, moments_[moments_.size() - 2], -1.0, symmetry);
  moments_.push_back(std::move(next));
}

/// The last term that matters, from the norm of the last even moment.
int MomentSeries::needed_degree(double tolerance, double even_norm) const {
  const bool moves = moments_.front().moves();
  int degree = count() / 2 * 2;
  // A term's slope has up to two factors fewer of the generator, as S counts for two.
  double size = moves ? std::pow(radius_, degree - 1) * (1.0 + radius_) : even_norm * radius_;
  for (; degree <= 2 * kMostMoments; ++degree, size *= radius_) {
    if (size * kInverseFactorials.at(moves ? degree : degree + 1) <= tolerance) {
      break;
    }
  }
  return degree;
}

bool MomentSeries::add_needed_moments(double tolerance, double longest) {
  double even_norm = 0.0;
  for (;; add_moment()) {
    if (count() % 2 == 0) {
      // The even moments are definite, and the ratio of their norms rises to ‖generator‖₂². Half
      // of the generator's leading eigenvector lies in the upper block, which gives the bound.
      const double norm = frobenius(moments_.back().value);
      if (count() > 2 && !(norm <= longest * longest * even_norm)) {
        return false;
      }
      even_norm = norm;
      radius_ = std::min(radius_, std::pow(std::numbers::sqrt2 * norm, 1.0 / count()));
    }
    degree_ = needed_degree(tolerance, even_norm);
    // Up to three more terms are no dearer one by one.
    if (degree_ <= count() || (degree_ > count() + 3 && degree_ <= 2 * count())) {
      return true;
    }
    if (count() == kMostMoments) {
      return false;
    }
  }
}

/// X₁/first! + X₂/(first + 1)! + ...
Jet MomentSeries::combination(int terms, int first_factorial) const {
  return combine_jets(std::span(kInverseFactorials).subspan(first_factorial, terms), moments_);
}

/// Σ Xⱼ/(j + shift)! over j ≥ 1.
Jet MomentSeries::sum(int shift) {
  if (!converges_) {
    return NAN * moments_.back();
  }
  const int m = count();
  Jet total = combination(m, 1 + shift);
  if (degree_ > m) {
    if (bridge_.value.size() == 0) {
      bridge_ = moments_[m - 2] * s_;
    }
    const int first = m + 1 + shift;
    add_product_to(total, moments_.back(), combination(degree_ - m, first), 1.0, Symmetry::none);
    add_product_to(
        total, bridge_,
        plus_identity(combination(degree_ - m - 1, first + 1), kInverseFactorials.at(first)), -1.0,
        Symmetry::none);
  }
  return total;
}

}  // namespace stiefel::detail
