#include "stiefel/interpolation/complex.hpp"

#include "linalg/checks.hpp"
#include "linalg/embedding.hpp"

namespace stiefel {
namespace {

/// The tolerated departure from complex structure: rounding, amplified near a chart's boundary.
constexpr double kStructureLoss = 1e-6;

template <typename Real, typename Imaginary>
Matrix embed_parts(const Real& real, const Imaginary& imaginary) {
  Matrix embedded(2 * real.rows(), 2 * real.cols());
  for (Index j = 0; j < real.cols(); ++j) {
    embedded.col(2 * j) << real.col(j), imaginary.col(j);
    embedded.col(2 * j + 1) << -imaginary.col(j), real.col(j);
  }
  return embedded;
}

}  // namespace

Matrix real_embedding(const Eigen::Ref<const ComplexMatrix>& matrix) {
  return embed_parts(matrix.real(), matrix.imag());
}

Matrix real_embedding(MatrixView real, MatrixView imaginary) {
  if (imaginary.size() == 0) {
    return embed_parts(real, Matrix::Zero(real.rows(), real.cols()));
  }
  detail::require_shape(imaginary, real.rows(), real.cols(), "the imaginary part");
  return embed_parts(real, imaginary);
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
