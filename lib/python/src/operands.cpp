// What the command-line tools do to a matrix from a file before they call a map.

#include <pybind11/stl.h>

#include <vector>

#include "operators.hpp"
#include "stiefel/geometry/repair.hpp"
#include "stiefel/interpolation/frame.hpp"

namespace stiefel::python {
namespace {

/// The repaired point, and the defect that it had. Both concern the embedding if it is complex.
py::tuple restored_point(py::handle given, bool is_complex) {
  Matrix point = matrix_of(given, "the matrix", is_complex);
  double defect = 0.0;
  Work().run([&] { defect = restore_point(point, {.is_embedded = is_complex}); });
  return py::make_tuple(array_of(point, is_complex), defect);
}

py::tuple restored_tangent(py::handle given, py::handle at, bool is_complex) {
  Matrix tangent = matrix_of(given, "the matrix", is_complex);
  const Matrix point = matrix_of(at, "the point", is_complex);
  double defect = 0.0;
  Work().run([&] { defect = restore_tangent(tangent, point); });
  return py::make_tuple(array_of(tangent, is_complex), defect);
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

void define_operands(py::module_& module) {
  module.def("restored_point", restored_point);
  module.def("restored_tangent", restored_tangent);
  module.def("in_common_frame", in_common_frame);
}

}  // namespace stiefel::python
