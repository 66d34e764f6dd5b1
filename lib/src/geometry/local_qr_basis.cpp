#include "geometry/local_qr_basis.hpp"

#include <algorithm>

#include "linalg/tall.hpp"

namespace stiefel::detail {
namespace {

Matrix side_by_side(const InputSpan& point, std::initializer_list<const InputSpan*> others) {
  const Index p = point.cols();
  const Index count = std::ssize(others) - std::ranges::count(others, nullptr);
  Matrix all = allocate(point.rows(), p * (1 + count));
  copy_into(all.leftCols(p), point);
  Index start = p;
  for (const auto* other : others) {
    if (other != nullptr) {
      copy_into(all.middleCols(start, p), *other);
      start += p;
    }
  }
  return all;
}

}  // namespace

LocalQrBasis::LocalQrBasis(const InputSpan& point, std::initializer_list<const InputSpan*> others)
    : p_(point.cols()), factors_(side_by_side(point, others)) {}

Matrix LocalQrBasis::coordinates(Index index) const {
  return factors_.r().middleCols(p_ * (index + 1), p_);
}

}  // namespace stiefel::detail
