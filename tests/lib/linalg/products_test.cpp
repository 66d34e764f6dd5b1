#include "lib/numerics.hpp"
#include "linalg/multiply.hpp"
#include "stiefel/stiefel.hpp"

namespace stiefel::testing {

TEST(Products, MatchTheTextbookLoopsOnEveryRemainderOfATile) {
  Random random(1);
  for (const Index rows : {1, 2, 3, 4, 7, 8, 9, 23, 40, 41, 87}) {
    for (const Index columns : {1, 2, 3, 4, 5, 11}) {
      for (const Index depth : {0, 1, 3, 9, 129}) {
        const Matrix a = random.normal(rows, depth);
        const Matrix b = random.normal(depth, columns);
        const Matrix expected = times(a, b);
        EXPECT_TRUE(is_close(product(a, b), expected, 1e-12));
        EXPECT_TRUE(is_close(transposed_product(a.transpose(), b), expected, 1e-12));
        EXPECT_TRUE(is_close(product_transposed(a, b.transpose()), expected, 1e-12));
      }
    }
  }
}

// A tall matrix is prefetched, and its product with a vector is summed in another order.
TEST(Products, MatchTheTextbookLoopsOnATallMatrix) {
  Random random(4);
  const Matrix a = random.normal(16411, 13);
  for (const Index columns : {1, 2, 7}) {
    const Matrix b = random.normal(13, columns);
    const Matrix ab = times(a, b);
    EXPECT_TRUE(is_close(product(a, b), ab, 1e-11));
    EXPECT_TRUE(is_close(transposed_product(a, ab), times(a.transpose(), ab), 1e-9));
  }
}

TEST(Products, WithAVectorWriteOnlyIntoTheGivenBlockOfATallMatrix) {
  Random random(5);
  const Matrix a = random.normal(8210, 6);
  const Matrix b = random.normal(7, 2);
  Matrix c = random.normal(8210, 4);
  Matrix expected = c;
  expected.block(2, 1, 8203, 2) -= 2.0 * times(a.middleRows(3, 8203), b.topRows(6));
  add_product(c.block(2, 1, 8203, 2), a.middleRows(3, 8203), b.topRows(6), -2.0);
  EXPECT_TRUE(is_close(c, expected, 1e-12));
}

TEST(Products, WithAVectorMatchTheTextbookLoopsOnAMatrixStoredByRows) {
  Random random(6);
  for (const Index depth : {3, 8, 13}) {
    for (const Index columns : {1, 2}) {
      const Matrix a = random.normal(depth + 2, 1003);
      const Matrix b = random.normal(depth, columns);
      EXPECT_TRUE(is_close(transposed_product(a.topRows(depth), b),
                           times(a.topRows(depth).transpose(), b), 1e-12));
    }
  }
}

TEST(Products, GramIsExactlySymmetric) {
  Random random(2);
  for (const Index columns : {1, 8, 13, 40, 47, 90}) {
    const Matrix a = random.normal(150, columns);
    const Matrix square = gram(a);
    EXPECT_TRUE(is_close(square, times(a.transpose(), a), 1e-11));
    EXPECT_TRUE(is_close(square, square.transpose(), 0.0));
    EXPECT_TRUE(is_close(skew_part(a.topRows(columns)),
                         0.5 * (a.topRows(columns) - a.topRows(columns).transpose()), 0.0));
  }
}

TEST(Products, WriteOnlyIntoTheGivenBlock) {
  Random random(3);
  const Matrix a = random.normal(30, 30);
  Matrix c = random.normal(20, 20);
  Matrix expected = c;
  expected.block(2, 3, 11, 7) -= 2.0 * times(a.block(1, 1, 11, 5), a.block(9, 4, 5, 7));
  add_product(c.block(2, 3, 11, 7), a.block(1, 1, 11, 5), a.block(9, 4, 5, 7), -2.0);
  EXPECT_TRUE(is_close(c, expected, 1e-13));
}

TEST(Products, RefuseShapesThatDoNotFit) {
  Matrix c(2, 2);
  EXPECT_THROW(product(Matrix::Ones(2, 3), Matrix::Ones(2, 3)), InvalidArgument);
  EXPECT_THROW(add_product(c, Matrix::Ones(3, 3), Matrix::Ones(3, 3)), InvalidArgument);
  EXPECT_THROW(Jet{Matrix::Ones(2, 3)} + Jet{Matrix::Ones(3, 2)}, InvalidArgument);
}

TEST(Products, OfAFewColumnsAreRightInEitherOrder) {
  Random random(5);
  for (Index p = 1; p <= 8; ++p) {
    for (const Index n : {32, 33, 101, 1003, 40001}) {
      const Matrix a = random.normal(n, p);
      const Matrix b = random.normal(n, p);
      const Matrix c = random.normal(p, p);
      const RowMajorMatrix a_rows = a;
      RowMajorMatrix b_rows = b;
      const double rounding = 1e-14 * static_cast<double>(n);
      EXPECT_TRUE(is_close(transposed_product(a, b), a.transpose() * b, rounding));
      EXPECT_TRUE(is_close(detail::overlap_of(a_rows, b_rows), a.transpose() * b, rounding));
      EXPECT_TRUE(is_close(gram(a), a.transpose() * a, rounding));
      EXPECT_TRUE(is_close(detail::gram_of(a_rows), a.transpose() * a, rounding));
      detail::multiply_into(b_rows, a_rows, c, {.factor = -2.0, .keep = 0.5});
      EXPECT_TRUE(is_close(b_rows, 0.5 * b - 2.0 * a * c, rounding));
    }
  }
}

}  // namespace stiefel::testing
