#pragma once

#include <initializer_list>
#include <utility>

#include "linalg/householder.hpp"
#include "stiefel/linalg/span.hpp"

namespace stiefel::detail {

/// A frame: an orthonormal basis [U Q] of a space that holds U and one or two further n×p matrices,
/// of any rank. In it U has the coordinates E = [I; 0], and a problem on St(n,p) becomes one on
/// St(2p,p) or St(3p,p), or stays on St(n,p) if that is smaller.
class LocalQrBasis {
 public:
  LocalQrBasis(const InputSpan& point, std::initializer_list<const InputSpan*> others);

  /// The coordinates of others[index]; null pointers are not counted.
  Matrix coordinates(Index index) const;

  /// The n×p matrix with these coordinates. It takes over the frame's memory.
  Matrix expand(MatrixView coordinates) && { return std::move(factors_).expand(coordinates); }

 private:
  Index p_;
  Householder factors_;
};

}  // namespace stiefel::detail
