#pragma once

// NumPy's arrays as the library's matrices. Unless a comment says otherwise, the GIL must be held.

#include <pybind11/numpy.h>

#include <vector>

#include "stiefel/linalg/span.hpp"

namespace stiefel::python {

namespace py = pybind11;

using Shape = std::vector<py::ssize_t>;

/// A matrix, or a batch of them along leading axes. It shows the caller's memory if that holds
/// doubles in rows or columns, and a converted copy otherwise.
class Matrices {
 public:
  /// Throws InvalidArgument, with `name`, for anything but numbers with two or more axes. Of an
  /// array that is not read, only the shape is kept.
  Matrices(py::handle object, const char* name, bool is_read = true);

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  bool is_complex() const { return is_complex_; }
  bool was_single() const { return was_single_; }
  StorageOrder order() const { return order_; }
  const Shape& batch() const { return batch_; }

  /// Converts a real array. It comes before broadcast_to.
  void make_complex();

  /// Makes batch() and steps() those of this larger batch.
  void broadcast_to(const Shape& batch);

  /// The first item, which if complex shows as a real n×2p matrix.
  InputSpan span() const;

  /// From an item to the next, along each axis of the batch, in doubles.
  std::vector<Index> steps() const;

  /// A copy of the first item, or of its real embedding.
  Matrix copy(bool embeds) const;

 private:
  bool take_layout();
  void show(const py::array& array);

  py::array array_;
  const double* data_ = nullptr;
  Shape batch_;
  Shape steps_;  // in bytes
  Index rows_ = 0, columns_ = 0, stride_ = 0;
  StorageOrder order_ = StorageOrder::by_rows;
  bool is_complex_ = false, was_single_ = false;
};

/// A new array with a matrix for each item of a batch.
class Results {
 public:
  Results(const Shape& batch, Index rows, Index columns, bool is_complex,
          StorageOrder order = StorageOrder::by_rows);

  /// The place of an item, as Matrices::span shows one. It needs no GIL.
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
