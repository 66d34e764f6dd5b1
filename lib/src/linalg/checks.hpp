#pragma once

#include <limits>
#include <string>
#include <string_view>

#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/jet.hpp"
#include "stiefel/linalg/span.hpp"

// Checks of arguments; each throws InvalidArgument and calls the matrix `what`.

namespace stiefel::detail {

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kLongest = 1e8;

/// A number in an error message.
std::string show(double value, int digits = 4);

/// "3×2".
std::string show_shape(const InputSpan& m);

void require_finite(const InputSpan& m, std::string_view what, Index doubles_in_entry = 1);
void require_square(const InputSpan& m, std::string_view what);

[[noreturn]] void throw_wrong_shape(const InputSpan& m, Index rows, Index columns,
                                    std::string_view what);

// Inline, since every product and sum asks.
template <typename Shaped>
void require_shape(const Shaped& m, Index rows, Index columns, std::string_view what) {
  if (m.rows() != rows || m.cols() != columns) {
    throw_wrong_shape(m, rows, columns, what);
  }
}

/// Finite, square and not empty.
void require_finite_square(const InputSpan& m, std::string_view what);

/// Finite, with 1 ≤ columns ≤ rows.
void require_finite_tall(const InputSpan& m, std::string_view what);

/// Finite, and else DomainError (too_long) for an entry past 1e8.
void require_moderate(const InputSpan& m, std::string_view what);

/// The slope, if there is one, is finite and shaped like the value.
void require_slope(const Jet& jet);

}  // namespace stiefel::detail
