#include "lib/numerics.hpp"
#include "stiefel/stiefel.hpp"

namespace stiefel::testing {

TEST(Inverse, WorksWithAndWithoutTheNeedToPivot) {
  Random random(4);
  for (const Index order : {1, 2, 24, 25, 61}) {
    const Matrix identity = Matrix::Identity(order, order);
    const Matrix general = random.normal(order, order);
    for (const Matrix& m : {general, Matrix(identity + 0.02 * general),
                            Matrix(identity.rowwise().reverse() + 1e-9 * general)}) {
      EXPECT_TRUE(is_close(times(m, inverse(m)), identity, 1e-11));
      EXPECT_TRUE(is_close(times(m, solve(m, general)), general, 1e-11));
    }
  }
  EXPECT_EQ(domain_failure([] { inverse(Matrix::Ones(3, 3)); }), DomainError::Reason::singular);
}

TEST(Determinant, HasTheSignOfAPermutation) {
  EXPECT_EQ(determinant_sign(Matrix::Identity(3, 3).rowwise().reverse()), -1);
  EXPECT_EQ(determinant_sign(Matrix::Identity(4, 4).rowwise().reverse()), 1);
  EXPECT_EQ(determinant_sign(-Matrix::Identity(3, 3)), -1);
  EXPECT_EQ(determinant_sign(Matrix::Ones(2, 2)), 0);
}

TEST(Polar, RecoversKnownFactorsAtAnyConditionNumber) {
  Random random(5);
  for (const double smallest : {0.9, 0.5, 0.1, 1e-2, 3e-4, 1e-7}) {
    const Matrix q = random_point(random, 12, 6);
    const Matrix w = random_point(random, 6, 6);
    const Matrix h = times(w * Vector::LinSpaced(6, smallest, 1.0).asDiagonal(), w.transpose());
    const auto factors = polar(times(q, h));
    EXPECT_TRUE(is_close(factors.orthonormal, q, 5e-15 / smallest));
    EXPECT_TRUE(is_close(factors.symmetric, h, 1e-14));
    EXPECT_LT(orthonormality_defect(factors.orthonormal), 1e-14);
  }
  EXPECT_EQ(domain_failure([] { polar(Matrix::Ones(3, 2)); }), DomainError::Reason::singular);
}

TEST(Factorisations, HaveTheSlopesOfFiniteDifferences) {
  Random random(6);
  const std::vector<std::function<Jet(const Jet&)>> maps{
      [](const Jet& m) { return polar(m).orthonormal; },
      [](const Jet& m) { return polar(m).symmetric; },
      [](const Jet& m) { return qr(m).q; },
      [](const Jet& m) { return qr(m).r; },
      [](const Jet& m) { return inverse_sqrt(gram(m)); },
      [](const Jet& m) { return inverse(gram(m)); },
      [](const Jet& m) { return cholesky(gram(m)); }};
  for (const double spread : {0.0, 0.05, 2.0}) {  // the series serve the first two
    const Matrix m = random_point(random, 11, 5) + spread * random.normal(11, 5);
    const Matrix dm = 0.2 * random.normal(11, 5);
    for (const auto& map : maps) {
      EXPECT_TRUE(is_close(map({m, dm}).slope,
                           differentiate([&](double t) { return map({m + t * dm}).value; }), 1e-9));
    }
  }
}

TEST(InverseSqrt, SquaresToTheInverse) {
  Random random(7);
  for (const double spread : {1e-9, 0.05, 0.15, 3.0}) {
    const Matrix s = plus_identity(gram(spread * random.normal(20, 20)));
    const Matrix root = inverse_sqrt(s);
    EXPECT_TRUE(is_close(times(times(root, s), root), Matrix::Identity(20, 20), 2e-13));
  }
  EXPECT_EQ(domain_failure([] { inverse_sqrt(-Matrix::Identity(2, 2)); }),
            DomainError::Reason::not_positive_definite);
}

TEST(Qr, HasAPositiveDiagonal) {
  Random random(8);
  for (const auto& [n, p] : kShapes) {
    const Matrix y = random.normal(n, p);
    const auto [q, r] = qr(y);
    EXPECT_TRUE(is_close(times(q, r), y, 1e-12));
    EXPECT_LT(orthonormality_defect(q), 1e-13);
    EXPECT_GT(r.diagonal().minCoeff(), 0.0);
    EXPECT_TRUE(r.isUpperTriangular(0.0));
  }
  EXPECT_EQ(domain_failure([] { qr(Matrix::Ones(3, 2)); }), DomainError::Reason::singular);
}

TEST(Lyapunov, RecoversAKnownSolution) {
  Random random(9);
  for (const double spread : {0.0, 0.05, 0.2, 3.0}) {
    const Matrix m = plus_identity(spread * random.normal(12, 12));
    const Matrix x = random.normal(12, 12);
    EXPECT_TRUE(is_close(solve_lyapunov(m, times(m, x) + times(x, m.transpose())), x, 1e-11));
  }
  EXPECT_EQ(domain_failure([] { solve_lyapunov(plane_generators(2, {1.0}), Matrix::Ones(2, 2)); }),
            DomainError::Reason::singular);
}

TEST(Factorisations, RefuseNaN) {
  Matrix m = Matrix::Identity(3, 3);
  m(1, 2) = std::nan("");
  EXPECT_THROW(thin_svd(m), InvalidArgument);
  EXPECT_THROW(symmetric_eigen(m), InvalidArgument);
  EXPECT_THROW(inverse(m), InvalidArgument);
  EXPECT_THROW(polar(m), InvalidArgument);
  EXPECT_THROW(qr(m), InvalidArgument);
  EXPECT_THROW(exp_skew(m), InvalidArgument);
}

}  // namespace stiefel::testing
