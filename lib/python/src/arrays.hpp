#pragma once

// NumPy's arrays as the library's matrices. Unless a comment says otherwise, the GIL must be held.

#include <pybind11/numpy.h>

#include <optional>
#include <vector>

#include "stiefel/retractions/named_maps.hpp"

namespace stiefel::python {

namespace py = pybind11;

using Shape = std::vector<Index>;

/// In which form the library gets an array's numbers.
enum class Reading { doubles, singles, shape_only };

/// A matrix, or a batch of them along leading axes.
class Matrices {
 public:
  /// Throws InvalidArgument, with `name`, for anything but numbers with two or more axes.
  Matrices(py::handle object, const char* name);

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  bool is_complex() const { return is_complex_; }
  bool is_single() const { return is_single_; }  ///< or of half precision
  const Shape& batch() const { return batch_; }

  /// The items, repeated along the axes of a larger batch. A complex one shows as a real n×2p
  /// matrix. If the caller's memory has another form, they show a copy that this object keeps.
  MatrixArray read(const Shape& batch, bool as_complex, Reading reading);

 private:
  std::optional<InputSpan> doubles_in_place() const;

  py::array array_;
  Shape batch_;
  Index rows_ = 0, columns_ = 0;
  bool is_complex_ = false, is_single_ = false;
};

/// A new array with a matrix for each item of a batch.
class Results {
 public:
  Results(const Shape& batch, Index rows, Index columns, bool is_complex,
          StorageOrder order = StorageOrder::by_rows);

  /// The place of an item, as Matrices::read shows one. It needs no GIL.
  OutputSpan span(Index item) const;

  /// Stores a matrix, which is an embedding if the array is complex. It needs no GIL.
  void store(Index item, const Matrix& matrix) const;

  const py::array& array() const { return array_; }

 private:
  py::array array_;
  double* data_;
  Index rows_, columns_;
  StorageOrder order_;
  bool is_complex_;
};

/// The shape that both broadcast to. Throws InvalidArgument if there is none.
Shape broadcast(const Shape& a, const Shape& b);

Index item_count(const Shape& batch);

/// One matrix, or its embedding. Throws InvalidArgument for a batch, or for a complex matrix that
/// is not to be embedded.
Matrix matrix_of(py::handle object, const char* name, bool embeds = false);

/// The numbers of an array of any shape, in C order.
Vector vector_of(py::handle object, const char* name);

/// A copy, as an array with two axes.
py::array array_of(const Matrix& matrix, bool is_embedded = false);

double number_of(py::handle object, const char* name);

}  // namespace stiefel::python
