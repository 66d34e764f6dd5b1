#pragma once

#include <array>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/span.hpp"
#include "stiefel/retractions/registry.hpp"

// Every map of the library by name, for one set of matrices or for arrays of them. This is the
// entry for bindings to other languages. The Python package and the `_batch` functions go through
// it, and the rules of geometry/batch_maps.hpp hold.

namespace stiefel {

/// What a map takes and gives.
struct MapSignature {
  /// What it gives for each item, beside its numbers.
  enum class Result {
    none,    ///< only numbers
    matrix,  ///< a matrix of the first operand's shape
    angles,  ///< one number for each column of the narrower operand
  };

  std::string_view name;  ///< that of the Python function, as a rule
  /// A letter for each operand. P is a point, T a tangent at the last point before it, and M any
  /// matrix. V is a tangent to transport, which has the scale of a cost and not that of a point.
  /// B is the base point of an inner product, whose entries the Euclidean metric does not read.
  std::string_view kinds;
  std::array<const char*, 3> operands;  ///< their names in messages
  Result result;                        ///< what it gives
  Index numbers;                        ///< how many numbers it gives beside that
};

/// The map of that name. Throws InvalidArgument if there is none.
const MapSignature& map_signature(std::string_view name);

/// Matrices of one shape along the axes of a call.
struct MatrixArray {
  InputSpan first;           ///< the one at index 0 on every axis
  std::vector<Index> steps;  ///< along each axis, in doubles; 0 repeats a matrix
  /// Entries in single precision, to read in place of those of `first`, which must have no gaps.
  /// The steps then count floats. That is faster than converting them only for Euclidean `norm`
  /// and `inner_product`.
  const float* singles = nullptr;
};

/// What to do with an operand that is off the manifold, or not tangent, by lost digits.
enum class LostDigits {
  refused,   ///< InvalidArgument, past kManifoldTolerance
  restored,  ///< a copy is restored, up to kLostDigitsLimit; a V of any size is projected
  expected,  ///< the same, for operands that are known to have been in single precision
};

/// One call of a map. With no axes it has one item.
struct MapCall {
  std::vector<Index> axes;            ///< the lengths of the axes, of which the last runs fastest
  std::vector<MatrixArray> operands;  ///< in the order of the signature
  OutputSpan out;                     ///< room for the first matrix, overlapping no operand
  Index out_step = 0;                 ///< from one resulting matrix to the next, in doubles
  double* numbers = nullptr;          ///< room for the numbers or angles, item after item
  const ChartType* chart = nullptr;   ///< for the maps of a chart
  double beta = kEuclidean;           ///< the metric
  LogOptions options;                 ///< for Log
  LostDigits lost_digits = LostDigits::refused;  ///< for points and tangents
  /// The matrices are complex and stored by rows, and each span shows one as a real n×2p matrix.
  bool is_complex = false;
};

/// What a caller may want to warn of.
struct MapRemarks {
  Index restored = 0;           ///< the number of items whose operands were restored
  std::vector<Index> unproven;  ///< the items whose Log is only the shortest found, ascending
};

/// Runs a map. Throws the error of the first item that has one.
MapRemarks apply_map(const MapSignature& map, const MapCall& call);

/// Runs any job on all threads, for each item along these axes. An error names its item as there.
void for_each_item(std::span<const Index> axes, const std::function<void(Index)>& job);

}  // namespace stiefel
