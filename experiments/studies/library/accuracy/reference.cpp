#include "studies/library/accuracy/reference.hpp"

#include <cmath>
#include <limits>
#include <map>

#include "stiefel/linalg/errors.hpp"

namespace stiefel::accuracy {
namespace {

constexpr long double kPreciseEpsilon = std::numeric_limits<long double>::epsilon();

// M⁻¹B by Gauss–Jordan elimination with partial pivoting.
PreciseMatrix eliminate(PreciseMatrix m, PreciseMatrix b) {
  for (Index k = 0; k < m.rows(); ++k) {
    Index pivot = k;
    for (Index i = k; i < m.rows(); ++i) {
      pivot = std::abs(m(i, k).value) > std::abs(m(pivot, k).value) ? i : pivot;
    }
    const Dual scale = m(pivot, k);
    for (PreciseMatrix* side : {&m, &b}) {
      for (Index j = 0; j < side->columns(); ++j) {
        std::swap((*side)(k, j), (*side)(pivot, j));
        (*side)(k, j) = (*side)(k, j) / scale;
      }
    }
    for (Index i = 0; i < m.rows(); ++i) {
      const Dual multiple = i == k ? Dual{} : m(i, k);
      for (PreciseMatrix* side : {&m, &b}) {
        for (Index j = 0; j < side->columns(); ++j) {
          (*side)(i, j) = (*side)(i, j) - multiple * (*side)(k, j);
        }
      }
    }
  }
  return b;
}

Dual column_product(const PreciseMatrix& m, Index j, Index k) {
  Dual sum;
  for (Index i = 0; i < m.rows(); ++i) {
    sum = sum + m(i, j) * m(i, k);
  }
  return sum;
}

// [U U⊥] [weight·A, −Bᵀ; B, 0] [U U⊥]ᵀ.
PreciseMatrix generator(const PreciseTangent& xi, long double weight) {
  return precise_skew((weight * (xi.u * xi.a) + 2 * xi.normal) * transposed(xi.u));
}

PreciseMatrix rotation_by(const PreciseMatrix& a) {
  return precise_exp(a, PreciseMatrix::identity(a.rows()));
}

PreciseMatrix geodesic_end(const PreciseTangent& xi, long double beta) {
  return precise_exp(generator(xi, 2 * beta), xi.u) * rotation_by((1 - 2 * beta) * xi.a);
}

// As in docs/proofs.md, with n×n matrices in place of U⊥.
PreciseMatrix fourth_order_end(const PreciseTangent& xi, long double beta) {
  const PreciseMatrix one = PreciseMatrix::identity(xi.a.rows());
  const PreciseMatrix g =
      eliminate(one - beta * beta / 6 * (xi.a * xi.a), rotation_by((0.5L - beta) * xi.a));
  const PreciseMatrix span =
      precise_exp(precise_skew(2 * (xi.normal * g) * transposed(xi.u)), xi.u);
  const PreciseMatrix c = inner(xi.u, span);
  const PreciseMatrix l = span - xi.u * c;
  const PreciseMatrix d = one - c;
  const PreciseMatrix f = one + beta / 3 * (d + d * d);
  const PreciseMatrix h = rotation_by(0.5L * (f * xi.a * f));
  const PreciseMatrix n = l * (one + d);
  return (xi.u * (h * c) + precise_cayley(-beta / 12 * (n * xi.a * transposed(n)), l)) * h;
}

}  // namespace

PreciseMatrix precise_exp(const PreciseMatrix& m, PreciseMatrix x) {
  // ‖M‖₂ ≤ ‖MᵀM‖_F^(1/2); steps of at most 2 keep the terms from cancelling.
  const int steps = 1 + static_cast<int>(std::sqrt(inner(m, m).norm()) / 2);
  const PreciseMatrix step = transposed((1.0L / steps) * m);
  for (int done = 0; done < steps; ++done) {
    PreciseMatrix term = x;
    // The slope of a term lags one order behind its value.
    long double previous = 1;
    for (int order = 1; previous > kPreciseEpsilon / 8; ++order) {
      previous = term.norm();
      term = (1.0L / order) * inner(step, term);
      x = x + term;
    }
  }
  return x;
}

PreciseMatrix precise_cayley(const PreciseMatrix& a, const PreciseMatrix& x) {
  // I + A = 2I − (I − A), which avoids a product with a long A.
  return 2 * eliminate(PreciseMatrix::identity(a.rows()) - a, x) - x;
}

PreciseMatrix precise_polar(const PreciseMatrix& m) {
  PreciseMatrix x = (1 / std::sqrt(inner(m, m).norm())) * m;
  int settled = 0;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const PreciseMatrix defect = PreciseMatrix::identity(m.columns()) - inner(x, x);
    x = x + 0.5L * (x * defect);
    // Convergence is quadratic, and the slope is one step behind.
    if (defect.norm() < std::sqrt(kPreciseEpsilon) && ++settled == 3) {
      return x;
    }
  }
  throw ConvergenceError("the reference found no polar factor");
}

PreciseMatrix precise_qf(PreciseMatrix m) {
  for (Index j = 0; j < m.columns(); ++j) {
    // The second pass restores the orthogonality that the first loses to cancellation.
    for (Index visit = 0; visit < 2 * j; ++visit) {
      const Dual overlap = column_product(m, visit % j, j);
      for (Index i = 0; i < m.rows(); ++i) {
        m(i, j) = m(i, j) - overlap * m(i, visit % j);
      }
    }
    const Dual square = column_product(m, j, j);
    const long double length = std::sqrt(square.value);
    for (Index i = 0; i < m.rows(); ++i) {
      m(i, j) = m(i, j) / Dual{length, square.slope / (2 * length)};
    }
  }
  return m;
}

PreciseMatrix precise_skew(const PreciseMatrix& m) { return 0.5L * (m - transposed(m)); }

PreciseTangent::PreciseTangent(const Matrix& point, const Jet& tangent)
    : u(precise_polar(PreciseMatrix(point))), a(0, 0), normal(tangent.value, tangent.slope) {
  const PreciseMatrix along = inner(u, normal);
  a = precise_skew(along);
  normal = normal - u * along;
}

PreciseRetraction precise_retraction(std::string_view chart) {
  using Xi = const PreciseTangent&;
  static const std::map<std::string_view, PreciseRetraction> kDefinitions = {
      {"polar-light",
       [](Xi xi, long double) { return precise_polar(xi.u * rotation_by(xi.a) + xi.normal); }},
      {"polar-light-cayley",
       [](Xi xi, long double) {
         const PreciseMatrix identity = PreciseMatrix::identity(xi.a.rows());
         return precise_polar(xi.u * precise_cayley(0.5L * xi.a, identity) + xi.normal);
       }},
      {"cayley", [](Xi xi, long double) { return precise_cayley(0.5L * generator(xi, 1), xi.u); }},
      {"riemann", geodesic_end},
      {"polar", [](Xi xi, long double) { return precise_polar(xi.u + xi.whole()); }},
      {"qr", [](Xi xi, long double) { return precise_qf(xi.u + xi.whole()); }},
      {"quasi-geodesic", [](Xi xi, long double) { return geodesic_end(xi, 0); }},
      {"fourth-order", fourth_order_end},
  };
  const auto found = kDefinitions.find(chart);
  return found == kDefinitions.end() ? nullptr : found->second;
}

}  // namespace stiefel::accuracy
