#include "interpolation/core/weights/monomials.hpp"

namespace stiefel::detail {
namespace {

/// The taper reaches zero a little past the farthest node, so that every node counts.
constexpr double kTaperReach = 1.1;

/// Each node with the square root of its least-squares weight.
Stencil tapered_nodes(const Matrix& positions, const Vector& centre) {
  const Vector distances = (positions.colwise() - centre).colwise().norm();
  const double reach = kTaperReach * distances.maxCoeff();
  Stencil nodes;
  for (Index i = 0; i < distances.size(); ++i) {
    nodes.push_back({.node = i, .weight = 1.0 - distances[i] / reach * (distances[i] / reach)});
  }
  return nodes;
}

class LeastSquaresRule final : public Rule {
 public:
  LeastSquaresRule(const Matrix& positions, const Vector& centre, int degree)
      : ball_(positions),
        nodes_(tapered_nodes(ball_(positions), ball_(centre))),
        monomials_(ball_(positions), nodes_, degree) {}

  Stencil at(const Vector& position, int direction) const override {
    const Vector x = ball_(position);
    const Vector weights = monomials_.least_weights(monomials_.at(x, kValue));
    const Vector rates = direction == kValue
                             ? Vector::Zero(weights.size())
                             : monomials_.least_weights(monomials_.at(x, direction));
    Stencil stencil = nodes_;
    for (Term& term : stencil) {
      term.rate = term.weight * rates[term.node] / ball_.radius;
      term.weight *= weights[term.node];
    }
    return stencil;
  }

 private:
  UnitBall ball_;
  Stencil nodes_;
  Monomials monomials_;
};

}  // namespace

std::unique_ptr<Rule> least_squares_rule(const Matrix& positions, const Vector& centre,
                                         int degree) {
  return std::make_unique<LeastSquaresRule>(positions, centre, degree);
}

}  // namespace stiefel::detail
