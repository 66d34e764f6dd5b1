#include "linalg/checks.hpp"

#include <cmath>
#include <locale>
#include <sstream>

#include "linalg/sums.hpp"

namespace stiefel::detail {

std::string show(double value, int digits) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << value;
  return text.str();
}

std::string show_shape(const InputSpan& m) {
  return std::to_string(m.rows()) + "×" + std::to_string(m.cols());
}

void require_finite(const InputSpan& m, std::string_view what, Index doubles_in_entry) {
  if (std::isfinite(dot(m, m))) {
    return;
  }
  for (Index j = 0; j < m.cols(); ++j) {
    for (Index i = 0; i < m.rows(); ++i) {
      if (!std::isfinite(m(i, j))) {
        throw InvalidArgument(std::string(what) + " holds " + show(m(i, j)) + " in row " +
                              std::to_string(i + 1) + ", column " +
                              std::to_string(j / doubles_in_entry + 1));
      }
    }
  }
}

void require_square(const InputSpan& m, std::string_view what) {
  if (m.rows() != m.cols()) {
    throw InvalidArgument(std::string(what) + " must be square, but is " + show_shape(m));
  }
}

void throw_wrong_shape(const InputSpan& m, Index rows, Index columns, std::string_view what) {
  throw InvalidArgument(std::string(what) + " must be " + std::to_string(rows) + "×" +
                        std::to_string(columns) + ", but is " + show_shape(m));
}

void require_finite_square(const InputSpan& m, std::string_view what) {
  require_square(m, what);
  require_finite_tall(m, what);
}

void require_finite_tall(const InputSpan& m, std::string_view what) {
  if (m.cols() < 1 || m.cols() > m.rows()) {
    throw InvalidArgument(std::string(what) + " must be n×p with 1 ≤ p ≤ n, but is " +
                          show_shape(m));
  }
  require_finite(m, what);
}

void require_moderate(const InputSpan& m, std::string_view what) {
  if (frobenius(m) <= kLongest) {
    return;
  }
  require_finite(m, what);
  if (largest_entry(m) > kLongest) {
    throw DomainError(DomainError::Reason::too_long,
                      std::string(what) + " has entries past 1e8, so rounding decides the result");
  }
}

void require_slope(const Jet& jet) {
  if (jet.moves()) {
    require_shape(jet.slope, jet.value.rows(), jet.value.cols(), "the direction");
    require_finite(jet.slope, "the direction");
  }
}

}  // namespace stiefel::detail
