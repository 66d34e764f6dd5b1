#include "stiefel/interpolation/complex.hpp"

#include "linalg/checks.hpp"
#include "linalg/embedding.hpp"

namespace stiefel {

Matrix real_embedding(const Eigen::Ref<const ComplexMatrix>& matrix) {
  Matrix embedded(2 * matrix.rows(), 2 * matrix.cols());
  for (Index j = 0; j < matrix.cols(); ++j) {
    embedded.col(2 * j) << matrix.col(j).real(), matrix.col(j).imag();
    embedded.col(2 * j + 1) << -matrix.col(j).imag(), matrix.col(j).real();
  }
  return embedded;
}

Matrix real_embedding(MatrixView real, MatrixView imaginary) {
  ComplexMatrix matrix = real.cast<ComplexMatrix::Scalar>();
  if (imaginary.size() != 0) {
    detail::require_shape(imaginary, real.rows(), real.cols(), "the imaginary part");
    matrix.imag() = imaginary;
  }
  return real_embedding(matrix);
}

ComplexMatrix from_embedding(MatrixView embedded) {
  if (embedded.rows() % 2 != 0 || embedded.cols() % 2 != 0) {
    throw InvalidArgument("an embedded complex matrix has even sizes, but this is " +
                          detail::show_shape(embedded));
  }
  const Index n = embedded.rows() / 2;
  ComplexMatrix matrix(n, embedded.cols() / 2);
  double loss = 0.0;
  for (Index j = 0; j < matrix.cols(); ++j) {
    const auto first = embedded.col(2 * j);
    const auto second = embedded.col(2 * j + 1);
    matrix.col(j).real() = 0.5 * (first.head(n) + second.tail(n));
    matrix.col(j).imag() = 0.5 * (first.tail(n) - second.head(n));
    loss += (first.head(n) - second.tail(n)).squaredNorm() +
            (first.tail(n) + second.head(n)).squaredNorm();
  }
  constexpr double kStructureLoss = 1e-6;  // rounding, amplified near a chart's boundary
  detail::require_complex(!(std::sqrt(loss) > kStructureLoss * (1.0 + embedded.norm())));
  return matrix;
}

LinearOperator embedded_operator(LinearOperator real, LinearOperator imaginary) {
  return [real = std::move(real), imaginary = std::move(imaginary)](MatrixView x) {
    const Index n = x.rows() / 2;
    const auto apply = [&](const LinearOperator& part, Index first_row) {
      Matrix image = part(x.middleRows(first_row, n));
      detail::require_shape(image, n, x.cols(), "the operator's result");
      return image;
    };
    Matrix image(2 * n, x.cols());
    image.topRows(n) = apply(real, 0);
    image.bottomRows(n) = apply(real, n);
    if (imaginary) {
      image.topRows(n) -= apply(imaginary, n);
      image.bottomRows(n) += apply(imaginary, 0);
    }
    return image;
  };
}

}  // namespace stiefel
