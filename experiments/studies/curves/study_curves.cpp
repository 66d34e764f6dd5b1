#include "studies/curves/study_curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "stiefel/linalg/truncated_svd.hpp"
#include "studies/curves/qr_curve.hpp"

namespace stiefel::experiments {
namespace {

Sample sample_from_jet(double t, Jet jet) {
  return {t, std::move(jet.value), std::move(jet.slope)};
}

Jet moving_if(bool with_derivative, Jet jet) {
  return {std::move(jet.value), with_derivative ? std::move(jet.slope) : Matrix()};
}

KnownCurve qr_factor_curve(std::uint32_t seed, Index n, Index p) {
  return {0.0, QrCurve::kEnd, [curve = QrCurve(seed, n, p)](double t, bool with_derivative) {
            return with_derivative ? sample_from_jet(t, curve.jet(t)) : Sample(t, curve.point(t));
          }};
}

KnownCurve svd_factor_curve(std::uint32_t seed, Index n, Index p) {
  const double decay = std::max(0.5, std::pow(1e-4, 0.5 / static_cast<double>(p)));
  Random random(seed);
  std::array<Matrix, 3> terms;
  for (Matrix& term : terms) {
    term = random.normal(n, 2 * p);
    for (Index j = 0; j < term.cols(); ++j) {
      term.col(j) *= std::pow(decay, j);
    }
  }
  return {-1.0, 1.0, [terms, p](double t, bool with_derivative) {
            const auto& [b0, b1, b2] = terms;
            const Jet matrix{b0 + t * (b1 + 0.5 * t * b2), b1 + t * b2};
            return sample_from_jet(t, truncated_svd(moving_if(with_derivative, matrix), p).left);
          }};
}

KnownCurve tumbling_curve(std::uint32_t seed, Index n, Index p) {
  const Index size = std::min(n, 6 * p);
  Random random(seed);
  const auto generator = [&](double norm) {
    const Matrix skew = skew_part(random.normal(size, size));
    return Matrix(size == 1 ? 0.0 * skew : norm / spectral_norm(skew) * skew);
  };
  const Matrix a = generator(8.0);
  const Matrix b = generator(3.0);
  const Jet span{random_point(random, n, size)};
  return {0.0, 1.0, [=](double t, bool with_derivative) {
            const Jet first = exp_skew(moving_if(with_derivative, {t * a, a}));
            const Jet second = exp_skew(moving_if(with_derivative, {t * t * b, 2 * t * b}));
            return sample_from_jet(t, span * (first * left_columns(second, p)));
          }};
}

KnownCurve fisher_kpp_curve(Index n, Index p) {
  return {2.0, 10.0, [=](double t, bool with_derivative) {
            const Jet snapshots = moving_if(with_derivative, fisher_kpp_snapshots(n, t));
            return sample_from_jet(t, truncated_svd(snapshots, p).left);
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

}  // namespace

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

const std::vector<std::string>& known_curve_names() {
  static const std::vector<std::string> names{"qr", "svd", "long", "fisher-kpp"};
  return names;
}

KnownCurve known_curve(const std::string& name, std::uint32_t seed, Index n, Index p) {
  if (name == "qr") {
    return qr_factor_curve(seed, n, p);
  }
  if (name == "svd") {
    return svd_factor_curve(seed, n, p);
  }
  if (name == "long") {
    return tumbling_curve(seed, n, p);
  }
  if (name == "fisher-kpp") {
    return fisher_kpp_curve(n, p);
  }
  throw std::logic_error("there is no curve " + name);
}

}  // namespace stiefel::experiments
