#include "geometry/log/moment_equation.hpp"

#include "geometry/log/moment_correction.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

// The step is only second-order accurate, so a low-accuracy rotation suffices.
constexpr double kRoughRotation = 1e-3;

Jet scaled(double factor, const Jet& m) { return combine_jets({&factor, 1}, {&m, 1}); }

}  // namespace

MomentEquation::MomentEquation(const Matrix& offset, double beta)
    : offset_(offset), beta_(beta), c_(1.0 - 2.0 * beta) {}

Matrix MomentEquation::start() const {
  const Matrix a = skew_part(offset_);
  const Matrix square = multiply(a, a, {.symmetry = Symmetry::symmetric});
  return combine({{1.0, &offset_}, {-0.5, &square}});
}

bool MomentEquation::evaluate(const Jet& unknowns, double accuracy) {
  a_ = skew_part(unknowns);
  a_squared_ = multiply(a_, a_, {.symmetry = Symmetry::symmetric});
  Jet s{add_transpose(unknowns.value, -1.0, -1.0), add_transpose(unknowns.slope, -1.0, -1.0)};
  Jet second = scaled(4.0 * beta_ * beta_, a_squared_) - s;
  series_ = MomentSeries(scaled(2.0 * beta_, a_), std::move(s), std::move(second));
  if (!series_.converges(accuracy, kLongestGenerator)) {
    return false;
  }
  if (c_ != 0.0) {
    std::optional<Jet> turn =
        exp_skew_minus_identity(scaled(-c_, a_), scaled(c_ * c_, a_squared_), accuracy);
    if (!turn) {
      return false;
    }
    right_offset_ = std::move(*turn);
  }
  residual_ = series_.top();
  combine_into(residual_.value,
               {{1.0, &offset_}, {1.0, &right_offset_.value}, {-1.0, &residual_.value}});
  combine_into(residual_.slope, {{1.0, &right_offset_.slope}, {-1.0, &residual_.slope}});
  if (c_ != 0.0) {
    add_product(residual_.value, offset_, right_offset_.value);
  }
  if (right_offset_.moves()) {
    add_product(residual_.slope, offset_, right_offset_.slope);
  }
  return true;
}

Matrix MomentEquation::right_factor() const {
  return c_ == 0.0 ? Matrix::Identity(offset_.rows(), offset_.rows())
                   : plus_identity(right_offset_.value);
}

std::optional<Matrix> MomentEquation::correction(const Matrix& residual) const {
  const Matrix& a = a_.value;
  std::optional<Jet> turn =
      beta_ == 1.0 ? Jet{add_transpose(right_offset_.value, 0.0, 1.0)}
                   : exp_skew_minus_identity(Jet{combine({{-beta_, &a}})},
                                             Jet{combine({{beta_ * beta_, &a_squared_.value}})},
                                             kRoughRotation);
  if (!turn) {
    return std::nullopt;
  }
  const auto mixed = [](const Matrix& m, double x, double y) { return add_transpose(m, x, y); };
  return moment_correction(a, a_squared_.value, s().value, plus_identity(std::move(turn->value)),
                           residual, beta_, product, mixed);
}

// The lower block of Exp is B·Z·exp(cA).
std::optional<Jet> MomentEquation::scale() {
  std::optional<Jet> inverted = bounded_inverse(
      plus_identity(series_.scale()), kLargestScalePerColumn * static_cast<double>(offset_.rows()));
  if (!inverted) {
    return std::nullopt;
  }
  z_inverse_ = std::move(*inverted);
  return c_ == 0.0 ? z_inverse_ : plus_identity(right_offset_) * z_inverse_;
}

// The gradient of half the squared distance by V₁ is −scaleᵀ.
double MomentEquation::squared_length() const {
  return beta_ * dot(a_.value, a_.value) + s().value.trace() -
         2.0 * dot(add_transpose(residual_.value, 0.0, 1.0), z_inverse_.value);
}

}  // namespace stiefel::detail
