#include "stiefel/linalg/span.hpp"

#include "lib/numerics.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel::testing {

TEST(Span, ShowsWhatIsInMemoryWithoutACopy) {
  const Matrix m = Random(1).normal(6, 4);
  const RowMajorMatrix rows = m;
  EXPECT_EQ(InputSpan(m).data(), m.data());
  EXPECT_EQ(InputSpan(m.transpose()).data(), m.data());
  EXPECT_EQ(InputSpan(rows.block(1, 2, 3, 2)).data(), &rows(1, 2));
  EXPECT_EQ(to_matrix(rows), m);
  EXPECT_EQ(to_matrix(m.transpose()), Matrix(m.transpose()));
  EXPECT_EQ(to_matrix(rows.block(1, 2, 3, 2)), Matrix(m.block(1, 2, 3, 2)));
  EXPECT_EQ(to_matrix({rows.data(), 6, 3, StorageOrder::by_rows, 4}), Matrix(m.leftCols(3)));
  EXPECT_EQ(to_matrix({m.data(), 6, 1, StorageOrder::by_rows}), Matrix(m.col(0)));
}

TEST(Span, EvaluatesAnythingElse) {
  const Matrix m = Random(2).normal(6, 4);
  EXPECT_EQ(to_matrix(2.0 * m), Matrix(2.0 * m));
  EXPECT_EQ(to_matrix(m.row(2)), Matrix(m.row(2)));
  static_assert(!std::is_convertible_v<const Matrix&, OutputSpan>);
  static_assert(!std::is_convertible_v<Matrix::RowXpr, OutputSpan>);
}

TEST(Span, CopiesOntoItsOwnTranspose) {
  Matrix m = Random(3).normal(5, 5);
  const Matrix expected = m.transpose();
  copy_into(m, m.transpose());
  EXPECT_EQ(m, expected);
}

TEST(Span, RefusesALayoutThatCannotBe) {
  Matrix m = Matrix::Zero(3, 2);
  EXPECT_THROW(InputSpan(m.data(), 3, 2, StorageOrder::by_columns, 2), InvalidArgument);
  EXPECT_THROW(OutputSpan(m.data(), -3, 2, StorageOrder::by_rows), InvalidArgument);
  EXPECT_THROW(copy_into(m, Matrix::Zero(2, 3)), InvalidArgument);
}

}  // namespace stiefel::testing
