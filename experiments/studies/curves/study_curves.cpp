#include "studies/curves/study_curves.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/qr.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "stiefel/linalg/truncated_svd.hpp"

namespace stiefel::experiments {
namespace {

/// Σ Cₖtᵏ for the coefficients Cₖ, by Horner's rule.
Jet polynomial_at(const std::vector<Matrix>& coefficients, double t, bool with_derivative) {
  Jet sum{coefficients.back()};
  for (std::size_t k = coefficients.size() - 1; k-- > 0;) {
    Matrix slope = with_derivative ? sum.value : Matrix();
    sum = Jet{coefficients[k], std::move(slope)} + t * sum;
  }
  return sum;
}

/// A random skew matrix of that spectral norm.
Matrix random_generator(Random& random, Index size, double norm) {
  const Matrix skew = skew_part(random.normal(size, size));
  return size == 1 ? skew : norm / spectral_norm(skew) * skew;
}

KnownCurve svd_factor_curve(Random& random, Index n, Index p) {
  const double decay = std::max(0.5, std::pow(1e-4, 0.5 / static_cast<double>(p)));
  std::vector<Matrix> quadratic;
  for (const double weight : {1.0, 1.0, 0.5}) {
    Matrix& term = quadratic.emplace_back(weight * random.normal(n, 2 * p));
    for (Index j = 0; j < term.cols(); ++j) {
      term.col(j) *= std::pow(decay, j);
    }
  }
  return {-1.0, 1.0, [quadratic, p](double t, bool with_derivative) {
            return truncated_svd(polynomial_at(quadratic, t, with_derivative), p).left;
          }};
}

/// W·exp(tA)·exp(t²B)·E, for a point W with up to 6p columns.
KnownCurve tumbling_curve(Random& random, Index n, Index p) {
  const Index size = std::min(n, 6 * p);
  const Matrix a = random_generator(random, size, 8.0);
  const Matrix b = random_generator(random, size, 3.0);
  const Jet span{random_point(random, n, size)};
  return {0.0, 1.0, [=](double t, bool with_derivative) {
            const Jet first = exp_skew(Jet{t * a, with_derivative ? a : Matrix()});
            const Jet second = exp_skew(Jet{t * t * b, with_derivative ? 2 * t * b : Matrix()});
            return span * (first * left_columns(second, p));
          }};
}

/// An implicit Euler step of diffusion between cells, by elimination in the tridiagonal matrix.
void diffuse(Eigen::Ref<Vector> u, double ratio) {
  const Index n = u.size();
  Vector pivots(n);
  for (Index i = 0; i < n; ++i) {
    pivots[i] = 1 + (i > 0 ? ratio : 0.0) + (i + 1 < n ? ratio : 0.0);
    if (i > 0) {
      pivots[i] -= ratio * ratio / pivots[i - 1];
      u[i] += ratio * u[i - 1] / pivots[i - 1];
    }
  }
  for (Index i = n - 1; i >= 0; --i) {
    u[i] = (u[i] + (i + 1 < n ? ratio * u[i + 1] : 0.0)) / pivots[i];
  }
}

/// The solution of u_t = 0.005 u_xx + ρu(1 − u) with u_x = 0 at x = 0 and 1, from
/// u = exp(−100x²), at the centres of n cells and 61 times from 0 to 1.5; and its derivative by ρ.
Jet fisher_kpp_snapshots(Index n, double growth) {
  constexpr Index kSteps = 60;
  constexpr double kStep = 1.5 / kSteps;
  constexpr double kDiffusion = 0.005;
  const double width = 1 / static_cast<double>(n);
  const double gain = std::exp(growth * kStep);
  Jet u{Matrix(n, kSteps + 1), Matrix::Zero(n, kSteps + 1)};
  for (Index i = 0; i < n; ++i) {
    u.value(i, 0) = std::exp(-std::pow(10 * width * (static_cast<double>(i) + 0.5), 2));
  }
  for (Index k = 0; k < kSteps; ++k) {
    // The logistic equation is solved exactly, so that every step is stable.
    for (Index i = 0; i < n; ++i) {
      const double now = u.value(i, k);
      const double damping = 1 / (1 + now * (gain - 1));
      u.value(i, k + 1) = gain * damping * now;
      u.slope(i, k + 1) = gain * damping * damping * (u.slope(i, k) + kStep * now * (1 - now));
    }
    for (Matrix* part : {&u.value, &u.slope}) {
      diffuse(part->col(k + 1), kDiffusion * kStep / (width * width));
    }
  }
  return u;
}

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

KnownCurve qr_factor_curve(const Matrix& blocks) {
  const Index p = blocks.cols() / 4;
  const std::vector<Matrix> cubic{blocks.leftCols(p), blocks.middleCols(p, p),
                                  blocks.middleCols(2 * p, p), blocks.rightCols(p)};
  KnownCurve curve{0.0, kPaperInterval, [cubic](double t, bool with_derivative) {
                     return qr(polynomial_at(cubic, t, with_derivative)).q;
                   }};
  if (blocks.rows() > blocks.cols()) {
    curve.in_fewer_rows = [blocks] { return qr_factor_curve(qr(blocks).r); };
  }
  return curve;
}

KnownCurve known_curve(const std::string& name, std::uint32_t seed, Index n, Index p) {
  Random random(seed);
  if (name == "qr") {
    Matrix blocks(n, 4 * p);
    for (Index k = 0; const double weight : {1.0, 0.25, 0.125, 0.05}) {
      blocks.middleCols(p * k++, p) = weight * random.uniform(n, p);
    }
    return qr_factor_curve(blocks);
  }
  if (name == "svd") {
    return svd_factor_curve(random, n, p);
  }
  if (name == "long") {
    return tumbling_curve(random, n, p);
  }
  if (name == "fisher-kpp") {
    return {2.0, 10.0, [=](double t, bool with_derivative) {
              const Jet snapshots = fisher_kpp_snapshots(n, t);
              return truncated_svd(with_derivative ? snapshots : Jet{snapshots.value}, p).left;
            }};
  }
  throw std::logic_error("there is no curve " + name);
}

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
    const KnownField generator = affine_field(Matrix::Zero(size, size), parameters,
                                              [&] { return random_generator(random, size, 2.5); });
    return [=](const Vector& t) { return product(span, exp_skew(generator(t)).leftCols(p)); };
  }
  return {};
}

}  // namespace stiefel::experiments
