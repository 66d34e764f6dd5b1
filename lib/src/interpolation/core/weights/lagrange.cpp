#include <cmath>

#include "interpolation/core/weights/rule.hpp"

namespace stiefel::detail {
namespace {

class LagrangeRule final : public Rule {
 public:
  explicit LagrangeRule(Vector nodes) : nodes_(std::move(nodes)) {}

  Stencil at(const Vector& position, int direction) const override {
    Stencil stencil;
    for (Index i = 0; i < nodes_.size(); ++i) {
      double weight = 1.0;
      double rate = 0.0;
      int exponent = 0;
      for (Index j = 0; j < nodes_.size(); ++j) {
        if (j == i) {
          continue;
        }
        const double gap = nodes_[i] - nodes_[j];
        const double factor = (position[0] - nodes_[j]) / gap;
        rate = direction == kValue ? 0.0 : rate * factor + weight / gap;
        weight *= factor;
        // Rescale: with many nodes, a partial product can overflow or underflow.
        if (const double size = std::abs(weight) + std::abs(rate); size > 1e100 || size < 1e-100) {
          int shift = 0;
          std::frexp(size, &shift);
          weight = std::ldexp(weight, -shift);
          rate = std::ldexp(rate, -shift);
          exponent += shift;
        }
      }
      stencil.push_back({i, kValue, std::ldexp(weight, exponent), std::ldexp(rate, exponent)});
    }
    return stencil;
  }

 private:
  Vector nodes_;
};

}  // namespace

std::unique_ptr<Rule> lagrange_rule(const Vector& nodes) {
  return std::make_unique<LagrangeRule>(nodes);
}

}  // namespace stiefel::detail
