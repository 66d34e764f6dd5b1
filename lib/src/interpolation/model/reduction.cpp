#include "interpolation/model/fitted.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

/// Up to this many rows, forming an operator's dense matrix is cheaper than calling it.
constexpr Index kMostDenseRows = 128;

Matrix image_of_identity(const LinearOperator& matrix, Index rows, Index columns) {
  Matrix image = matrix(Matrix::Identity(rows, columns));
  detail::require_shape(image, rows, columns, "the operator's result");
  detail::require_finite(image, "the operator's result");
  return image;
}

/// A smaller frame within that of the snapshots, which holds all bases and so, unless the snapshots
/// themselves are interpolated, all results. Null if it would save little.
std::shared_ptr<const Matrix> frame_of_bases(const detail::Fitted& fitted) {
  const detail::Dataset& data = *fitted.data;
  const Index count = std::ssize(data.bases) * (1 + std::ssize(data.bases[0].slopes));
  if (!fitted.frame || fitted.curve.recipe().quantity == Quantity::snapshots ||
      4 * count * data.columns > 3 * data.rows) {
    return nullptr;
  }
  return std::make_shared<const Matrix>(thin_svd(detail::joined(data.bases)).left);
}

}  // namespace

Reduction::Reduction(const Model& model, ReducedSystem state)
    : fitted_(model.fitted_), state_(std::make_shared<const ReducedSystem>(std::move(state))) {
  const Index rows = fitted_->data->rows;
  for (const Matrix& matrix : state_->operators) {
    detail::require_shape(matrix, rows, rows, "a reduced operator");
  }
  for (const Matrix& vectors : state_->vectors) {
    detail::require_shape(vectors, rows, vectors.cols(), "the matrix of vectors");
    detail::require_finite(vectors, "the matrix of vectors");
  }
  if ((inner_frame_ = frame_of_bases(*fitted_))) {
    ReducedSystem inner;
    for (const Matrix& matrix : state_->operators) {
      inner.operators.push_back(transposed_product(*inner_frame_, product(matrix, *inner_frame_)));
    }
    for (const Matrix& vectors : state_->vectors) {
      inner.vectors.push_back(transposed_product(*inner_frame_, vectors));
    }
    inner_state_ = std::make_shared<const ReducedSystem>(std::move(inner));
  }
}

ReducedSystem Reduction::in_basis(const Matrix& coordinates) const {
  const detail::Dataset& data = *fitted_->data;
  // An anchor from outside, or a Log between flipped columns, can lead out of the inner frame.
  constexpr double kLeak = 1e-13;
  const Matrix inner = inner_frame_ ? transposed_product(*inner_frame_, coordinates) : Matrix();
  const bool is_inside = data.outside_anchor.size() == 0 &&
                         inner.squaredNorm() > (1.0 - kLeak) * coordinates.squaredNorm();
  const Matrix& basis = is_inside ? inner : coordinates;
  const ReducedSystem& state = is_inside ? *inner_state_ : *state_;
  ReducedSystem system;
  const auto add = [&](const Matrix& image) {
    system.operators.push_back(data.with_embedded_rows(transposed_product(basis, image)));
    detail::require_finite(system.operators.back(), "the operator's result");
  };
  for (const Matrix& matrix : state.operators) {
    add(product(matrix, basis));
  }
  for (const LinearOperator& matrix : kept_) {
    add(matrix(basis));
  }
  for (const Matrix& vectors : state.vectors) {
    system.vectors.push_back(data.with_embedded_rows(transposed_product(basis, vectors)));
  }
  return system;
}

ReducedSystem Reduction::operator()(const Vector& parameter) const {
  return in_basis(fitted_->predict(parameter).basis.value);
}

std::pair<ReducedSystem, Assessment> Reduction::evaluate(const Vector& parameter) const {
  const detail::Prediction prediction = fitted_->predict(parameter, detail::kValue, true);
  return {in_basis(prediction.basis.value), fitted_->assess(parameter, prediction)};
}

const ReducedSystem& Reduction::state() const {
  if (!kept_.empty()) {
    throw InvalidArgument("this reduction keeps its operators as functions, so it has no state");
  }
  return *state_;
}

Matrix ReducedOperator::operator()(const Vector& parameter) const {
  return std::move(reduction_(parameter).operators[0]);
}

Matrix ReducedOperator::operator()(double t) const { return (*this)(Vector::Constant(1, t)); }

bool Model::keeps_operators() const { return !fitted_->frame && rows() > kMostDenseRows; }

Reduction Model::reduce(const std::vector<LinearOperator>& operators,
                        const std::vector<Matrix>& vectors) const {
  const std::optional<CommonFrame>& frame = fitted_->frame;
  ReducedSystem state;
  fitted_->on_all_parts(detail::Ranks::Task::reduce, [&] {
    for (const LinearOperator& matrix : operators) {
      if (!matrix) {
        throw InvalidArgument("the operator is empty");
      }
      if (keeps_operators()) {
        image_of_identity(matrix, rows(), 1);
      } else {
        state.operators.push_back(frame ? frame->reduce(matrix)
                                        : image_of_identity(matrix, rows(), rows()));
      }
    }
    for (const Matrix& columns : vectors) {
      state.vectors.push_back(frame ? frame->reduce_vectors(columns) : columns);
    }
  });
  Reduction reduction(*this, std::move(state));
  if (keeps_operators()) {
    reduction.kept_ = operators;
  }
  return reduction;
}

ReducedOperator Model::project(const LinearOperator& matrix) const {
  return ReducedOperator(reduce({matrix}));
}

}  // namespace stiefel
