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

Matrices::Matrices(py::handle object, const char* name, bool is_read)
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
  steps_.assign(batch_.size(), 0);
  if (!is_read) {
    return;
  }
  if (py::array_t<double>::check_(array_) && take_layout()) {
    show(array_);
    return;
  }
  const char kind = array_.dtype().kind();
  is_complex_ = kind == 'c';
  was_single_ =
      (kind == 'f' || is_complex_) && array_.itemsize() < (is_complex_ ? 2 : 1) * kDoubleBytes;
  order_ = StorageOrder::by_rows;
  stride_ = 0;
  show(is_complex_ ? plain_copy<Complex>(array_) : plain_copy<double>(array_));
}

void Matrices::show(const py::array& array) {
  array_ = array;
  data_ = static_cast<const double*>(array_.data());
  steps_.assign(array_.strides(), array_.strides() + array_.ndim() - 2);
}

void Matrices::make_complex() {
  if (!is_complex_ && data_ != nullptr) {
    show(plain_copy<Complex>(array_));
  }
  is_complex_ = true;
  order_ = StorageOrder::by_rows;
  stride_ = 0;
}

bool Matrices::take_layout() {
  const py::ssize_t axes = array_.ndim();
  auto misfit = reinterpret_cast<std::uintptr_t>(array_.data());
  for (py::ssize_t axis = 0; axis < axes; ++axis) {
    misfit |= static_cast<std::uintptr_t>(array_.strides(axis));
  }
  const Index down = array_.strides(axes - 2) / kDoubleBytes;
  const Index across = array_.strides(axes - 1) / kDoubleBytes;
  const bool by_rows = (across == 1 || columns_ == 1) && (down >= columns_ || rows_ == 1);
  const bool by_columns = (down == 1 || rows_ == 1) && (across >= rows_ || columns_ == 1);
  order_ = by_columns ? StorageOrder::by_columns : StorageOrder::by_rows;
  stride_ = by_columns ? (columns_ == 1 ? 0 : across) : (rows_ == 1 ? 0 : down);
  return misfit % kDoubleBytes == 0 && (by_rows || by_columns);
}

void Matrices::broadcast_to(const Shape& batch) {
  for (std::size_t axis = 0; axis < batch_.size(); ++axis) {
    steps_[axis] = batch_[axis] == 1 ? 0 : steps_[axis];
  }
  steps_.insert(steps_.begin(), batch.size() - batch_.size(), 0);
  batch_ = batch;
}

InputSpan Matrices::span() const {
  return {data_, rows_, columns_ * (is_complex_ ? 2 : 1), order_, stride_};
}

std::vector<Index> Matrices::steps() const {
  std::vector<Index> doubles;
  for (const py::ssize_t bytes : steps_) {
    doubles.push_back(bytes / kDoubleBytes);
  }
  return doubles;
}

Matrix Matrices::copy(bool embeds) const {
  if (is_complex_) {
    return real_embedding(ComplexMatrix(
        Eigen::Map<const ComplexRows>(reinterpret_cast<const Complex*>(data_), rows_, columns_)));
  }
  Matrix real = to_matrix(span());
  return embeds ? real_embedding(real, Matrix()) : real;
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
  const Matrices matrices(object, name);
  if (!matrices.batch().empty() || (matrices.is_complex() && !embeds)) {
    throw InvalidArgument(std::string(name) + " must be one " + (embeds ? "" : "real ") + "matrix");
  }
  return matrices.copy(embeds);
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
