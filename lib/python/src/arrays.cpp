#include "arrays.hpp"

#include <complex>
#include <cstdint>

#include "stiefel/interpolation/complex.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::python {
namespace {

using Complex = std::complex<double>;
using ComplexRows = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr py::ssize_t kDoubleBytes = sizeof(double);

/// C order, aligned, and of this machine's byte order.
template <typename Number>
py::array plain_copy(const py::array& array) {
  constexpr int kFlags =
      py::array::c_style | py::array::forcecast | py::detail::npy_api::NPY_ARRAY_ALIGNED_;
  return py::array_t<Number, kFlags>(array);
}

/// Its data would give the fill values as if they were entries.
py::handle unmasked(py::handle object, const char* name) {
  if (Py_TYPE(object.ptr()) != py::detail::npy_api::get().PyArray_Type_ &&
      py::hasattr(object, "mask") &&
      py::module_::import("numpy.ma").attr("is_masked")(object).cast<bool>()) {
    throw InvalidArgument(std::string(name) +
                          " has masked entries; remove their rows, or fill them in");
  }
  return object;
}

py::array numbers_of(py::handle object, const char* name) {
  unmasked(object, name);
  // SciPy's Rotation.
  if (!py::isinstance<py::array>(object) && py::hasattr(object, "as_matrix")) {
    return object.attr("as_matrix")();
  }
  py::array array = py::array::ensure(object);
  if (!array || std::string_view("fiubc").find(array.dtype().kind()) == std::string_view::npos) {
    throw InvalidArgument(std::string(name) + " must be an array of numbers");
  }
  return array;
}

std::string shape_text(const Shape& shape) {
  std::string text;
  for (const py::ssize_t size : shape) {
    text += (text.empty() ? "" : ", ") + std::to_string(size);
  }
  return "(" + text + ")";
}

py::array new_array(Shape shape, Index rows, Index columns, bool is_complex, StorageOrder order) {
  shape.insert(shape.end(), {rows, columns});
  if (is_complex) {
    return py::array_t<Complex>(shape);
  }
  if (order == StorageOrder::by_columns) {
    return py::array_t<double, py::array::f_style>(shape);
  }
  return py::array_t<double>(shape);
}

}  // namespace

Matrices::Matrices(py::handle object, const char* name)
    : array_(py::array_t<double>::check_(object)
                 ? py::reinterpret_borrow<py::array>(unmasked(object, name))
                 : numbers_of(object, name)) {
  const py::ssize_t axes = array_.ndim();
  if (axes < 2) {
    throw InvalidArgument(std::string(name) +
                          " must have two axes, rows and columns, but has the shape " +
                          shape_text({array_.shape(), array_.shape() + axes}));
  }
  rows_ = array_.shape(axes - 2);
  columns_ = array_.shape(axes - 1);
  batch_.assign(array_.shape(), array_.shape() + axes - 2);
  const char kind = array_.dtype().kind();
  is_complex_ = kind == 'c';
  is_single_ =
      (kind == 'f' || is_complex_) && array_.itemsize() < (is_complex_ ? 2 : 1) * kDoubleBytes;
}

std::optional<InputSpan> Matrices::doubles_in_place() const {
  const py::ssize_t axes = array_.ndim();
  auto misfit = reinterpret_cast<std::uintptr_t>(array_.data());
  for (py::ssize_t axis = 0; axis < axes; ++axis) {
    misfit |= static_cast<std::uintptr_t>(array_.strides(axis));
  }
  const Index down = array_.strides(axes - 2) / kDoubleBytes;
  const Index across = array_.strides(axes - 1) / kDoubleBytes;
  const bool by_rows = (across == 1 || columns_ == 1) && (down >= columns_ || rows_ == 1);
  const bool by_columns = (down == 1 || rows_ == 1) && (across >= rows_ || columns_ == 1);
  if (!py::array_t<double>::check_(array_) || misfit % kDoubleBytes != 0 ||
      !(by_rows || by_columns)) {
    return std::nullopt;
  }
  return InputSpan(static_cast<const double*>(array_.data()), rows_, columns_,
                   by_columns ? StorageOrder::by_columns : StorageOrder::by_rows,
                   by_columns ? (columns_ == 1 ? 0 : across) : (rows_ == 1 ? 0 : down));
}

MatrixArray Matrices::read(const Shape& batch, bool as_complex, Reading reading) {
  const Index width = columns_ * (as_complex ? 2 : 1);
  MatrixArray items{{nullptr, rows_, width, StorageOrder::by_rows},
                    std::vector<Index>(batch.size())};
  if (reading == Reading::shape_only) {
    return items;
  }
  if (reading == Reading::singles) {
    if (!as_complex && batch_.empty() && (array_.flags() & py::array::f_style) != 0) {
      items.first = {nullptr, rows_, width, StorageOrder::by_columns};
      array_ = array_.attr("T");
    }
    array_ = as_complex ? plain_copy<std::complex<float>>(array_) : plain_copy<float>(array_);
    items.singles = static_cast<const float*>(array_.data());
  } else if (const auto in_place = as_complex ? std::nullopt : doubles_in_place()) {
    items.first = *in_place;
  } else {
    array_ = as_complex ? plain_copy<Complex>(array_) : plain_copy<double>(array_);
    items.first = {static_cast<const double*>(array_.data()), rows_, width, StorageOrder::by_rows};
  }
  const py::ssize_t bytes = reading == Reading::singles ? kDoubleBytes / 2 : kDoubleBytes;
  for (py::ssize_t axis = 0; axis < std::ssize(batch_); ++axis) {
    items.steps[batch.size() - batch_.size() + axis] =
        batch_[axis] == 1 ? 0 : array_.strides(axis) / bytes;
  }
  return items;
}

Results::Results(const Shape& batch, Index rows, Index columns, bool is_complex, StorageOrder order)
    : array_(new_array(batch, rows, columns, is_complex,
                       batch.empty() ? order : StorageOrder::by_rows)),
      data_(static_cast<double*>(array_.mutable_data())),
      rows_(rows),
      columns_(columns),
      order_(batch.empty() ? order : StorageOrder::by_rows),
      is_complex_(is_complex) {}

OutputSpan Results::span(Index item) const {
  const Index columns = columns_ * (is_complex_ ? 2 : 1);
  return {data_ + item * rows_ * columns, rows_, columns,
          is_complex_ ? StorageOrder::by_rows : order_};
}

void Results::store(Index item, const Matrix& matrix) const {
  const Index width = is_complex_ ? 2 : 1;
  if (matrix.rows() != width * rows_ || matrix.cols() != width * columns_) {
    throw InvalidArgument("a result does not have the shape that was expected");
  }
  if (matrix.size() != 0 && is_complex_) {
    Eigen::Map<ComplexRows>(reinterpret_cast<Complex*>(data_) + item * rows_ * columns_, rows_,
                            columns_) = from_embedding(matrix);
  } else if (matrix.size() != 0) {
    copy_into(span(item), matrix);
  }
}

Shape broadcast(const Shape& a, const Shape& b) {
  Shape both = a.size() < b.size() ? b : a;
  const Shape& shorter = a.size() < b.size() ? a : b;
  for (std::size_t k = 1; k <= shorter.size(); ++k) {
    py::ssize_t& size = both[both.size() - k];
    const py::ssize_t other = shorter[shorter.size() - k];
    if (size != other && size != 1 && other != 1) {
      throw InvalidArgument("the leading axes " + shape_text(a) + " and " + shape_text(b) +
                            " do not broadcast");
    }
    size = size == 1 ? other : size;
  }
  return both;
}

Index item_count(const Shape& batch) {
  double count = 1;
  for (const py::ssize_t size : batch) {
    count *= static_cast<double>(size);
  }
  if (count > 1e15) {
    throw InvalidArgument("the batch " + shape_text(batch) + " is too large");
  }
  return static_cast<Index>(count);
}

Matrix matrix_of(py::handle object, const char* name, bool embeds) {
  Matrices matrices(object, name);
  if (!matrices.batch().empty() || (matrices.is_complex() && !embeds)) {
    throw InvalidArgument(std::string(name) + " must be one " + (embeds ? "" : "real ") + "matrix");
  }
  const InputSpan entries = matrices.read({}, matrices.is_complex(), Reading::doubles).first;
  if (matrices.is_complex()) {
    return real_embedding(ComplexMatrix(ComplexRows::Map(
        reinterpret_cast<const Complex*>(entries.data()), matrices.rows(), matrices.columns())));
  }
  return embeds ? real_embedding(to_matrix(entries), Matrix()) : to_matrix(entries);
}

Vector vector_of(py::handle object, const char* name) {
  const py::array given = numbers_of(object, name);
  if (given.dtype().kind() == 'c') {
    throw InvalidArgument(std::string(name) + " must be real");
  }
  const py::array array = plain_copy<double>(given);
  return Eigen::Map<const Vector>(static_cast<const double*>(array.data()), array.size());
}

py::array array_of(const Matrix& matrix, bool is_embedded) {
  const Index width = is_embedded ? 2 : 1;
  const Results results({}, matrix.rows() / width, matrix.cols() / width, is_embedded,
                        StorageOrder::by_columns);
  results.store(0, matrix);
  return results.array();
}

double number_of(py::handle object, const char* name) {
  const double number = PyFloat_AsDouble(object.ptr());
  if (number == -1.0 && PyErr_Occurred() != nullptr) {
    PyErr_Clear();
    throw InvalidArgument(std::string(name) + " must be a real number");
  }
  return number;
}

}  // namespace stiefel::python
