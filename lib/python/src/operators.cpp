#include "operators.hpp"

#include <pybind11/stl.h>

#include <limits>

#include "stiefel/linalg/errors.hpp"

namespace stiefel::python {
namespace {

using Indices = py::array_t<std::int64_t, py::array::c_style | py::array::forcecast>;

Operator operator_of_entries(Index size, const Indices& rows, const Indices& columns,
                             py::handle entries, bool is_mass) {
  constexpr Index kMost = std::numeric_limits<int>::max();
  const Vector values = vector_of(entries, "the matrix");
  if (size < 0 || size > kMost || values.size() > kMost || rows.size() != values.size() ||
      columns.size() != values.size()) {
    throw InvalidArgument("the sparse matrix is too large, or its indices do not fit its entries");
  }
  const std::int64_t* const row = rows.data();
  const std::int64_t* const column = columns.data();
  Operator result;
  Work().run([&] {
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(values.size());
    for (Index k = 0; k < values.size(); ++k) {
      if (std::min(row[k], column[k]) < 0 || std::max(row[k], column[k]) >= size) {
        throw InvalidArgument("the sparse matrix has an entry outside its shape");
      }
      triplets.emplace_back(row[k], column[k], values[k]);
    }
    SparseMatrix matrix(size, size);
    matrix.setFromTriplets(triplets.begin(), triplets.end());
    triplets = {};
    result.apply = is_mass ? mass_operator(std::move(matrix)) : sparse_operator(std::move(matrix));
  });
  return result;
}

Operator operator_of_function(py::handle function) {
  return {[held = share(function)](MatrixView x) {
    Matrix image;
    call_back([&] { image = matrix_of((*held)(array_of(x)), "the operator's result"); });
    if (image.rows() != x.rows() || image.cols() != x.cols()) {
      throw InvalidArgument("the operator's result must have the shape of its argument");
    }
    return image;
  }};
}

/// Q with QᵀMQ = I, and the Y with X = QY for each real matrix X.
py::tuple in_common_frame(py::handle mass, const std::vector<py::object>& matrices) {
  CommonFrame frame({.mass = operator_of(mass)});
  std::vector<Matrix> added;
  for (const py::object& given : matrices) {
    Matrix matrix = matrix_of(given, "the matrix");
    Work().run([&] { added.push_back(frame.add(std::move(matrix))); });
  }
  py::list coordinates;
  for (const Matrix& matrix : added) {
    coordinates.append(array_of(frame.padded(matrix)));
  }
  return py::make_tuple(array_of(frame.expand(Matrix::Identity(frame.rank(), frame.rank()))),
                        coordinates);
}

}  // namespace

SumOverRanks sum_of(py::handle function) {
  if (function.is_none()) {
    return {};
  }
  return [held = share(function)](std::span<double> numbers) {
    Eigen::Map<Vector> own(numbers.data(), std::ssize(numbers));
    call_back([&] {
      const Vector sums = vector_of((*held)(array_of(own)), "the sum over ranks");
      if (sums.size() != own.size()) {
        throw InvalidArgument("the sum over ranks has changed the count of numbers");
      }
      own = sums;
    });
  };
}

LinearOperator operator_of(py::handle object) {
  return object.is_none() ? LinearOperator() : object.cast<const Operator&>().apply;
}

void define_operators(py::module_& module) {
  const py::class_<Operator> type(module, "Operator");
  module.def("operator_of_entries", operator_of_entries);
  module.def("operator_of_function", operator_of_function);
  module.def("in_common_frame", in_common_frame);
}

}  // namespace stiefel::python
