#include "studies/curves/study_fields.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/qr.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::experiments {
namespace {

/// t ↦ start + Σ 0.6ʲ·tⱼ·Bⱼ, where `draw` makes each Bⱼ.
KnownField affine_field(Matrix start, Index parameters, const std::function<Matrix()>& draw) {
  std::vector<Matrix> terms(parameters);
  std::ranges::generate(terms, draw);
  return [start = std::move(start), terms](const Vector& t) {
    Matrix sum = start;
    for (Index j = 0; j < t.size(); ++j) {
      sum += std::pow(0.6, j) * t[j] * terms[j];
    }
    return sum;
  };
}

}  // namespace

KnownField known_field(const std::string& name, std::uint32_t seed, Index n, Index p,
                       Index parameters) {
  Random random(seed, parameters);
  if (name == "qr") {
    const auto draw = [&] { return random.normal(n, p); };
    return [sum = affine_field(draw(), parameters, draw)](const Vector& t) { return qr(sum(t)).q; };
  }
  if (name == "svd") {
    const double last = std::max(1e-4, std::pow(0.5, 2 * p - 1));
    const Vector sizes = Vector::LinSpaced(2 * p, 0.0, std::log(last)).array().exp();
    const auto draw = [&] { return Matrix(random.normal(n, 2 * p) * sizes.asDiagonal()); };
    return [sum = affine_field(draw(), parameters, draw), p](const Vector& t) {
      return Matrix(thin_svd(sum(t)).left.leftCols(p));
    };
  }
  if (name == "long") {
    const Index size = std::min(n, 5 * p);
    const Matrix span = random_point(random, n, size);
    const KnownField turn = affine_field(Matrix::Zero(size, size), parameters, [&] {
      const Matrix skew = skew_part(random.normal(size, size));
      return Matrix(size == 1 ? 0.0 * skew : 2.5 / spectral_norm(skew) * skew);
    });
    return [=](const Vector& t) { return product(span, exp_skew(turn(t)).leftCols(p)); };
  }
  return {};
}

}  // namespace stiefel::experiments
