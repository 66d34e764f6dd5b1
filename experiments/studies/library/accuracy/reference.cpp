#include "studies/library/accuracy/reference.hpp"

#include <cmath>
#include <limits>
#include <map>

#include "stiefel/linalg/errors.hpp"

namespace stiefel::accuracy {
namespace {

constexpr long double kPreciseEpsilon = std::numeric_limits<long double>::epsilon();
constexpr long double kComplexStep = 0x1p-200L;

PreciseMatrix identity_for(const PreciseMatrix& m) {
  return PreciseMatrix::Identity(m.cols(), m.cols());
}

// AᵀB, which takes most of the time. It leaves out the terms in h², and the checks for NaN that
// make a complex product slow.
PreciseMatrix inner(const PreciseMatrix& a, const PreciseMatrix& b) {
  return PreciseMatrix::NullaryExpr(a.cols(), b.cols(), [&](Index i, Index j) {
    long double value = 0;
    long double slope = 0;
    for (Index k = 0; k < a.rows(); ++k) {
      value += a(k, i).real() * b(k, j).real();
      slope += a(k, i).real() * b(k, j).imag() + a(k, i).imag() * b(k, j).real();
    }
    return std::complex(value, slope);
  });
}

// AB. Eigen's own product is slower for this scalar, and slow to compile.
PreciseMatrix times(const PreciseMatrix& a, const PreciseMatrix& b) {
  return inner(a.transpose(), b);
}

// M⁻¹B by Gauss–Jordan elimination with partial pivoting.
PreciseMatrix eliminate(const PreciseMatrix& m, const PreciseMatrix& b) {
  PreciseMatrix rows(m.cols() + b.cols(), m.rows());  // of [M B], each stored as a column
  rows << m.transpose(), b.transpose();
  for (Index k = 0; k < m.rows(); ++k) {
    Index pivot = 0;
    rows.row(k).tail(m.rows() - k).real().cwiseAbs().maxCoeff(&pivot);
    const PreciseMatrix scaled = rows.col(k + pivot) / rows(k, k + pivot);
    rows.col(k + pivot) = rows.col(k);
    rows -= inner(scaled.transpose(), rows.row(k));
    rows.col(k) = scaled;
  }
  return rows.bottomRows(b.cols()).transpose();
}

PreciseMatrix skew(const PreciseMatrix& m) { return 0.5L * (m - m.transpose()); }

// exp(M)X.
PreciseMatrix exp_times(const PreciseMatrix& m, PreciseMatrix x) {
  // ‖M‖₂ ≤ ‖MᵀM‖_F^(1/2); steps of at most 2 keep the terms from cancelling.
  const int steps = 1 + static_cast<int>(std::sqrt(inner(m, m).norm()) / 2);
  const PreciseMatrix step = m.transpose() / static_cast<long double>(steps);
  for (int done = 0; done < steps; ++done) {
    PreciseMatrix term = x;
    // The slope of a term lags one order behind its value.
    long double previous = 1;
    for (int order = 1; previous > kPreciseEpsilon / 8; ++order) {
      previous = term.norm();
      term = (1.0L / order) * inner(step, term);
      x += term;
    }
  }
  return x;
}

// Cay(A)X. I + A = 2I − (I − A), which avoids a product with a long A.
PreciseMatrix cayley_times(const PreciseMatrix& a, const PreciseMatrix& x) {
  return 2.0L * eliminate(identity_for(a) - a, x) - x;
}

// [U U⊥] [weight·A, −Bᵀ; B, 0] [U U⊥]ᵀ.
PreciseMatrix generator(const PreciseTangent& xi, long double weight) {
  return skew(times(weight * times(xi.u, xi.a) + 2.0L * xi.normal, xi.u.transpose()));
}

PreciseMatrix geodesic_end(const PreciseTangent& xi, long double beta) {
  return times(exp_times(generator(xi, 2 * beta), xi.u), precise_exp((1 - 2 * beta) * xi.a));
}

// As in docs/proofs.md, with n×n matrices in place of U⊥.
PreciseMatrix fourth_order_end(const PreciseTangent& xi, long double beta) {
  const PreciseMatrix one = identity_for(xi.a);
  const PreciseMatrix g =
      eliminate(one - beta * beta / 6 * times(xi.a, xi.a), precise_exp((0.5L - beta) * xi.a));
  const PreciseMatrix span =
      exp_times(2.0L * skew(times(times(xi.normal, g), xi.u.transpose())), xi.u);
  const PreciseMatrix c = inner(xi.u, span);
  const PreciseMatrix l = span - times(xi.u, c);
  const PreciseMatrix d = one - c;
  const PreciseMatrix f = one + beta / 3 * (d + times(d, d));
  const PreciseMatrix h = precise_exp(0.5L * times(times(f, xi.a), f));
  const PreciseMatrix n = times(l, one + d);
  const PreciseMatrix twist = -beta / 12 * times(times(n, xi.a), n.transpose());
  return times(times(xi.u, times(h, c)) + cayley_times(twist, l), h);
}

}  // namespace

PreciseMatrix to_precise(const Jet& jet) {
  PreciseMatrix m = jet.value.cast<std::complex<long double>>();
  if (jet.moves()) {
    m.imag() = kComplexStep * jet.slope.cast<long double>();
  }
  return m;
}

Jet rounded(const PreciseMatrix& m) {
  return {m.real().cast<double>(), slope_of(m).real().cast<double>()};
}

PreciseMatrix slope_of(const PreciseMatrix& m) { return m.imag() / kComplexStep; }

double relative_error(const Matrix& computed, const PreciseMatrix& exact) {
  return static_cast<double>((computed.cast<long double>() - exact.real()).norm() / exact.norm());
}

double relative_defect(const Matrix& q) {
  const PreciseMatrix precise = to_precise({q});
  return relative_error(Matrix::Identity(q.cols(), q.cols()), inner(precise, precise));
}

PreciseMatrix precise_exp(const PreciseMatrix& m) { return exp_times(m, identity_for(m)); }

PreciseMatrix precise_cayley(const PreciseMatrix& a) { return cayley_times(a, identity_for(a)); }

PreciseMatrix precise_polar(const PreciseMatrix& m) {
  PreciseMatrix x = m / std::sqrt(inner(m, m).norm());
  int settled = 0;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const PreciseMatrix defect = identity_for(m) - inner(x, x);
    x += 0.5L * times(x, defect);
    // Convergence is quadratic, and the slope is one step behind.
    if (defect.norm() < std::sqrt(kPreciseEpsilon) && ++settled == 3) {
      return x;
    }
  }
  throw ConvergenceError("the reference found no polar factor");
}

PreciseMatrix precise_qf(const PreciseMatrix& m) {
  PreciseMatrix q = m;
  for (Index j = 0; j < m.cols(); ++j) {
    // The second pass restores the orthogonality that the first loses to cancellation.
    for (int pass = 0; pass < 2; ++pass) {
      q.col(j) -= times(q.leftCols(j), inner(q.leftCols(j), q.col(j)));
    }
    q.col(j) /= std::sqrt(q.col(j).array().square().sum());
  }
  return q;
}

PreciseTangent::PreciseTangent(const Matrix& point, const Jet& tangent)
    : u(precise_polar(to_precise({point}))), normal(to_precise(tangent)) {
  const PreciseMatrix along = inner(u, normal);
  a = skew(along);
  normal -= times(u, along);
  whole = times(u, a) + normal;
}

PreciseRetraction precise_retraction(std::string_view chart) {
  using Xi = const PreciseTangent&;
  static const std::map<std::string_view, PreciseRetraction> kDefinitions = {
      {"polar-light",
       [](Xi xi, long double) {
         return precise_polar(times(xi.u, precise_exp(xi.a)) + xi.normal);
       }},
      {"polar-light-cayley",
       [](Xi xi, long double) {
         return precise_polar(times(xi.u, precise_cayley(0.5L * xi.a)) + xi.normal);
       }},
      {"cayley", [](Xi xi, long double) { return cayley_times(0.5L * generator(xi, 1), xi.u); }},
      {"riemann", geodesic_end},
      {"polar", [](Xi xi, long double) { return precise_polar(xi.u + xi.whole); }},
      {"qr", [](Xi xi, long double) { return precise_qf(xi.u + xi.whole); }},
      {"quasi-geodesic", [](Xi xi, long double) { return geodesic_end(xi, 0); }},
      {"fourth-order", fourth_order_end},
  };
  const auto found = kDefinitions.find(chart);
  return found == kDefinitions.end() ? nullptr : found->second;
}

}  // namespace stiefel::accuracy
